find_package(pugixml REQUIRED)
satbo_module(importers satbo_sql)
target_link_libraries(satbo_importers PRIVATE pugixml::pugixml)
