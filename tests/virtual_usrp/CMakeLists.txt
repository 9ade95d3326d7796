# The virtual USRP, a module that libuhd loads from the folder named in UHD_MODULE_PATH.
if(NOT SFLINK_HAVE_UHD)
    return()
endif()

enable_language(CXX)
add_library(virtual_usrp MODULE device.cpp hardware.cpp rx_streamer.cpp tx_streamer.cpp)
target_link_libraries(virtual_usrp PRIVATE ${UHD_LIBRARY} Threads::Threads)
set_target_properties(virtual_usrp PROPERTIES CXX_STANDARD 17 CXX_EXTENSIONS OFF)
target_include_directories(virtual_usrp PRIVATE ${PROJECT_SOURCE_DIR})

# UHD tries to load every file in that folder, so the module has it to itself.
set_target_properties(virtual_usrp PROPERTIES
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/virtual_usrp)

# Ettus's programs could not load a module that needs a sanitizer's run-time library.
target_compile_options(virtual_usrp PRIVATE -fno-sanitize=all)
target_link_options(virtual_usrp PRIVATE -fno-sanitize=all)

# The property tree is all templates, and none of it runs while streaming.
set_source_files_properties(device.cpp PROPERTIES COMPILE_OPTIONS -O0)

add_dependencies(threaded_tests virtual_usrp)
