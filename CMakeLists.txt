cmake_minimum_required(VERSION 3.16)
project(sflink VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Real-time 2x2 MIMO-OFDM link with spherical space-frequency codes")

option(SFLINK_TESTS "Build the tests and benchmarks" OFF)
option(SFLINK_UHD "Drive USRPs, if libuhd is found" ON)
option(SFLINK_ZMQ "Stream samples over ZeroMQ, if libzmq is found" ON)
option(SFLINK_SIMD "Build the AVX2 and AVX-512 kernels on x86-64" ON)
option(SFLINK_WERROR "Treat compiler warnings as errors" OFF)
set(SFLINK_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Layers.cmake)

# A layer may include only those that it names here.
sflink_layer(common USES Threads::Threads m)
sflink_layer(codec USES sfl_common PkgConfig::LAPACKE)
sflink_layer(phy USES sfl_codec PkgConfig::FFTW PkgConfig::VOLK ZLIB::ZLIB
             ${FEC_LIBRARY} ${LIQUID_LIBRARY})
sflink_layer(radio USES sfl_common PkgConfig::JANSSON PkgConfig::ARCHIVE PkgConfig::MD
             PkgConfig::VOLK ${LIQUID_LIBRARY} ${SFLINK_RADIO_LIBRARIES})
sflink_layer(config USES sfl_phy sfl_radio PkgConfig::INIH)
sflink_layer(app USES sfl_config)

add_executable(sflink app/main.c)
target_link_libraries(sflink PRIVATE sfl_app)

include(cmake/Install.cmake OPTIONAL)

if(SFLINK_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
