find_package(Eigen3 3.4 REQUIRED NO_MODULE)
satbo_tests(search LIBRARIES Eigen3::Eigen)
