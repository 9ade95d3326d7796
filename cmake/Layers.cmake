# sflink_layer(NAME USES libraries...) builds every C file under NAME/ into the library sfl_NAME.
#
# Only files that end in _avx2.c or _avx512.c may hold those instructions, so that the program runs
# on any x86-64; elsewhere they are left out. So is the folder of a radio whose library is missing.
function(sflink_layer name)
    cmake_parse_arguments(LAYER "" "" "USES" ${ARGN})
    file(GLOB_RECURSE sources RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS ${name}/*.c)
    list(REMOVE_ITEM sources app/main.c)
    if(NOT SFLINK_X86)
        list(FILTER sources EXCLUDE REGEX "_avx(2|512)\\.c$")
    endif()
    if(NOT SFLINK_HAVE_UHD)
        list(FILTER sources EXCLUDE REGEX "^radio/uhd/")
    endif()
    if(NOT SFLINK_HAVE_ZMQ)
        list(FILTER sources EXCLUDE REGEX "^radio/zmq/")
    endif()

    foreach(source IN LISTS sources)
        if(source MATCHES "_avx(2|512)\\.c$")
            set_source_files_properties(${source} PROPERTIES
                                        COMPILE_OPTIONS "${SFLINK_AVX${CMAKE_MATCH_1}_FLAGS}")
        endif()
    endforeach()

    if(NOT sources)
        add_library(sfl_${name} INTERFACE)
        target_link_libraries(sfl_${name} INTERFACE ${LAYER_USES})
        return()
    endif()
    add_library(sfl_${name} STATIC ${sources})
    target_include_directories(sfl_${name} PUBLIC ${PROJECT_SOURCE_DIR})
    target_link_libraries(sfl_${name} PUBLIC ${LAYER_USES})
endfunction()
