satbo_tests(rules)
