# Sets eigen_include_dir: the user's copy, else cmeel-eigen's, else the system's.
if(DBUNDERPIN_EIGEN_DIR)
  set(eigen_hints ${DBUNDERPIN_EIGEN_DIR} NO_DEFAULT_PATH)
else()
  find_package(Python COMPONENTS Interpreter QUIET)
  if(Python_FOUND)
    execute_process(
      COMMAND ${Python_EXECUTABLE} -c
              "from importlib.metadata import distribution as d; print(d('cmeel-eigen').locate_file('cmeel.prefix/include').as_posix())"
      OUTPUT_VARIABLE eigen_hints OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  endif()
endif()

find_path(eigen_include_dir Eigen/Core HINTS ${eigen_hints} PATH_SUFFIXES eigen3 NO_CACHE
          NO_CMAKE_FIND_ROOT_PATH)
if(NOT eigen_include_dir)
  message(FATAL_ERROR "Eigen's headers were not found. Run `pip install cmeel-eigen==3.4.1`, "
                      "install your system's Eigen 3.4, or set DBUNDERPIN_EIGEN_DIR to the folder "
                      "that holds Eigen/Core.")
endif()
message(STATUS "Eigen: ${eigen_include_dir}")
