/* LAYOUT(x) registers x_layout. The first that serves and suits a setup is taken. */
LAYOUT(planes)
LAYOUT(watches)
LAYOUT(probes)
LAYOUT(counts)
LAYOUT(pairs)
LAYOUT(general)
LAYOUT(multispin)
LAYOUT(fields)
