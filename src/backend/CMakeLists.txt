target_sources(talweg_objects PRIVATE bands.c packed.c tile_plan.c)
