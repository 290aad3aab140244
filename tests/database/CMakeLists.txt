satbo_tests(database ONE_PROCESS)
