# The lattice decoder beside IT++'s sphere decoder. It needs Debian's libitpp-dev.

pkg_check_modules(ITPP QUIET IMPORTED_TARGET itpp)
if(NOT ITPP_FOUND)
    message(STATUS "Building without IT++: bench_itpp will not be available")
    return()
endif()

enable_language(CXX)
add_executable(bench_itpp bench_itpp.c peer.cpp)
target_link_libraries(bench_itpp PRIVATE sfl_test_support PkgConfig::ITPP)
add_dependencies(benchmarks bench_itpp)
