popcheck_folder(cli campaign)

add_executable(popcheck main.c)
target_link_libraries(popcheck PRIVATE cli)
set_target_properties(popcheck PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
