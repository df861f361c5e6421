cmake_minimum_required(VERSION 3.13)
project(user C CXX)

find_package(tgc 1.0 REQUIRED)
find_package(tgc REQUIRED) # as a second subproject would

configure_file(program.c program.cpp COPYONLY)
foreach(kind tgc static)
  add_executable(c-${kind} program.c)
  add_executable(c++-${kind} "${CMAKE_CURRENT_BINARY_DIR}/program.cpp")
  target_link_libraries(c-${kind} PRIVATE tgc::${kind})
  target_link_libraries(c++-${kind} PRIVATE tgc::${kind})
endforeach()
