target_sources(talweg_objects PRIVATE
  bidiagonal.c cg.c conjugate.c descent.c drive.c lanczos.c line_search.c plan.c quasi_newton.c
  step_rules.c table.c)
