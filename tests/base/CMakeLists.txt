satbo_tests(base)
