target_sources(talweg_objects PRIVATE memory.c)
