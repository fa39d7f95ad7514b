# `make paper` and `make beyond` run every config of a folder of configs/ and draw its figure, into
# the folder of that name in results/. rwsat itself knows what is done, so both resume.
#
#   make paper RUN='--workers 8' FORMAT=pdf
#   make results/paper/fig08-tres.png

RUN ?=
FORMAT ?= png
figures_of = $(patsubst configs/%.toml,results/%.$(FORMAT),$(sort $(wildcard configs/$(1)/*.toml)))

.PHONY: paper beyond always
.PRECIOUS: results/%.parquet

paper: $(call figures_of,paper)
beyond: $(call figures_of,beyond)

results/%.parquet: configs/%.toml rwsat always
	$(BIN)/rwsat run $< -o $@ $(RUN)

results/%.$(FORMAT): results/%.parquet
	$(BIN)/rwsat plot $< -o $@
