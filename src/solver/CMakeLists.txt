target_sources(talweg_objects PRIVATE
  device.c gradient_check.c jacobi.c module.c options.c ranks.c report.c run.c scaling.c
  setup.c solver.c)
