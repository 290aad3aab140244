satbo_tests(cli LIBRARIES satbo::satbo)
