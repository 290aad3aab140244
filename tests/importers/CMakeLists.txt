find_package(pugixml REQUIRED)
satbo_tests(importers LIBRARIES pugixml::pugixml)
