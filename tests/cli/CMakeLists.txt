satbo_tests(cli)
