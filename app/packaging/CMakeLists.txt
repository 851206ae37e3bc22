# cmake --install, and the Debian package that cpack makes of the same files.

add_custom_target(manual_page ALL COMMAND fitter --man | gzip -9n > fitter.1.gz BYPRODUCTS fitter.1.gz)

install(TARGETS fitter DESTINATION bin)
install(TARGETS fitter-import DESTINATION libexec/fitter)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/assets/ DESTINATION share/fitter)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION share/doc/fitter)
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION share/doc/fitter)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/fitter.1.gz DESTINATION share/man/man1)
install(FILES completion.bash DESTINATION share/bash-completion/completions RENAME fitter)
install(FILES fitter.desktop DESTINATION share/applications)
install(FILES fitter.svg DESTINATION share/icons/hicolor/scalable/apps)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "Fitter's maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "assembly and maintainability simulator")
set(CPACK_PACKAGE_DESCRIPTION "Take a CAD assembly apart by hand, in a headset, in a CAVE or with a mouse.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)

# The libraries are found from the program itself. These are what it loads or runs.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "fonts-roboto-unhinted, mesa-vulkan-drivers | vulkan-icd")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "fonts-droid-fallback")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "ffmpeg, openmpi-bin")
include(CPack)
