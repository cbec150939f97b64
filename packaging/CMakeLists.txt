# What `cmake --install` lays down, and the Debian package of the same: `cpack` in the build folder.
include(GNUInstallDirs)

add_executable(write_manual manual.c)
add_executable(write_completion completion.c)
target_link_libraries(write_manual PRIVATE cli)
target_link_libraries(write_completion PRIVATE cli)
add_custom_command(OUTPUT popcheck.1 COMMAND write_manual popcheck.1 DEPENDS write_manual)
add_custom_command(OUTPUT popcheck.bash COMMAND write_completion popcheck.bash
                   DEPENDS write_completion)
add_custom_target(manual_and_completion ALL DEPENDS popcheck.1 popcheck.bash)

install(TARGETS popcheck)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/popcheck.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/popcheck.bash RENAME popcheck
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC OPTIONAL)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples TYPE DOC
        USE_SOURCE_PERMISSIONS)

# Sets the variable to what git prints, or to nothing.
function(ask_git variable)
  execute_process(COMMAND git ${ARGN} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                  OUTPUT_VARIABLE answer OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  set(${variable} "${answer}" PARENT_SCOPE)
endfunction()

# Whoever builds the package maintains it.
if(NOT CPACK_DEBIAN_PACKAGE_MAINTAINER)
  ask_git(name config user.name)
  ask_git(email config user.email)
  if(name AND email)
    set(CPACK_DEBIAN_PACKAGE_MAINTAINER "${name} <${email}>")
  elseif(name)
    set(CPACK_DEBIAN_PACKAGE_MAINTAINER "${name}")
  else()
    set(CPACK_DEBIAN_PACKAGE_MAINTAINER ${PROJECT_NAME})
  endif()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_DESCRIPTION
    "Runs concurrent transactions on MySQL, PostgreSQL and TDSQL clusters, records\n"
    "what each client saw, and reports every isolation anomaly that the record\n"
    "proves. It also checks Jepsen histories.")
string(CONCAT CPACK_PACKAGE_DESCRIPTION ${CPACK_PACKAGE_DESCRIPTION})
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Not recommended, since apt would then install and start them unasked. Only local: targets use them.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "postgresql, mariadb-server, mariadb-plugin-spider, galera-4, rsync, bash-completion")
include(CPack)
