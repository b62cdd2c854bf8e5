# Each folder holds what one release wrote, and a program written against it. None is ever changed.
file(GLOB clients CONFIGURE_DEPENDS */client.cpp)
foreach(client ${clients})
  cmake_path(GET client PARENT_PATH folder)
  cmake_path(GET folder FILENAME release)
  add_executable(client_${release} ${client})
  target_link_libraries(client_${release} PRIVATE cachechain::cachechain)
  target_compile_options(client_${release} PRIVATE -O0)
  set_target_properties(client_${release} PROPERTIES CXX_EXTENSIONS OFF)
  add_test(NAME "compatibility:a program for ${release} prints what it did"
           COMMAND sh -c "\"$0\" | diff \"$1\" -" $<TARGET_FILE:client_${release}> ${folder}/client.txt)
endforeach()
