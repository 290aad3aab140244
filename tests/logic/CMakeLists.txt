satbo_tests(logic)
