talweg_add_test(problems constructors.c operations.c symmetry.c generators.c
  ../support/scratch.c ../support/plain.c)
