"""What rwsat needs of the machine and the operating system. It imports no heavy library."""
