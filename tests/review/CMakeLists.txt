satbo_tests(review)
