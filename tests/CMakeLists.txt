# tests/unit needs no server; tests/live starts real ones. Every test_*.c is a cmocka program and
# every test_*.sh a script; both run in this folder's parent, with POPCHECK naming the program.
# A source whose first lines say "Label: threads" is also run under ThreadSanitizer.
# Exit code 77 skips a test; docs/testing.md names the two that may give it.
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

file(GLOB_RECURSE support CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support})
target_link_libraries(test_support PUBLIC PkgConfig::CMOCKA cli)

file(GLOB_RECURSE tests CONFIGURE_DEPENDS unit/test_*.c unit/test_*.sh live/test_*.c live/test_*.sh)
foreach(path ${tests})
  get_filename_component(name ${path} NAME_WE)
  file(RELATIVE_PATH relative ${CMAKE_CURRENT_SOURCE_DIR} ${path})
  string(REGEX MATCH "^[a-z]+" labels ${relative})
  if(path MATCHES "\\.c$")
    add_executable(${name} ${path})
    target_link_libraries(${name} PRIVATE test_support)
    add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  else()
    add_test(NAME ${name} COMMAND bash ${path} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  endif()
  file(STRINGS ${path} marks LIMIT_INPUT 1000 REGEX "Label: [a-z]+")
  string(REGEX MATCHALL "Label: [a-z]+" marks "${marks}")
  list(TRANSFORM marks REPLACE "Label: " "")
  list(APPEND labels ${marks})
  set_tests_properties(${name} PROPERTIES LABELS "${labels}" TIMEOUT 600 SKIP_RETURN_CODE 77
    ENVIRONMENT "POPCHECK=${PROJECT_BINARY_DIR}/popcheck;POPCHECK_BUILD=${PROJECT_BINARY_DIR}")
endforeach()
