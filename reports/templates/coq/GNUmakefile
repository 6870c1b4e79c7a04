# `make` checks every theorem. `make theorems` also prints each, with its assumptions.

ifeq ($(shell command -v coq_makefile),)
MAKEFILE_MAKER := rocq makefile
COMPILER := rocq compile
else
MAKEFILE_MAKER := coq_makefile
COMPILER := coqc
endif

.PHONY: all theorems

all: CoqMakefile
	$(MAKE) -f CoqMakefile

theorems: all
	$(COMPILER) -Q theory Featherstep -Q programs Checked Theorems.v

CoqMakefile: _CoqProject
	$(MAKEFILE_MAKER) -f _CoqProject -o CoqMakefile

# Such as `make clean`.
.DEFAULT:
	$(MAKE) CoqMakefile
	$(MAKE) -f CoqMakefile $@
