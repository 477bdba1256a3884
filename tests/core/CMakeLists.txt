talweg_add_test(core allocation_failures.c ../support/scratch.c ../support/plain.c)
talweg_use_failing_allocator(core)
