cmake_minimum_required(VERSION 3.20)
project(controllers C CXX)

find_package(fpmc 0.1 REQUIRED)
fpmc_add_spec(fx ../fx/fx.toml)

add_executable(controller_c controller.c)
target_compile_features(controller_c PRIVATE c_std_99)
target_link_libraries(controller_c PRIVATE fx)

add_executable(controller_cpp controller.cpp)
target_compile_features(controller_cpp PRIVATE cxx_std_17)
target_link_libraries(controller_cpp PRIVATE fx)
