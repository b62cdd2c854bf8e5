# Each folder holds what one release wrote, and programs written against it. None is ever changed.

# client_test(RELEASE TARGET): the release's C++ program, linked with the target that it was written for.
function(client_test release target)
  if(NOT TARGET ${target})
    return()
  endif()
  add_executable(client_${release} ${release}/client.cpp)
  target_link_libraries(client_${release} PRIVATE ${target})
  target_compile_options(client_${release} PRIVATE -O0)
  set_target_properties(client_${release} PROPERTIES CXX_EXTENSIONS OFF)
  add_test(NAME "compatibility:a program for ${release} prints what it did"
           COMMAND sh -c "\"$0\" | diff \"$1\" -" $<TARGET_FILE:client_${release}>
                   ${CMAKE_CURRENT_SOURCE_DIR}/${release}/client.txt)
endfunction()

client_test(0c27572 cachechain::cachechain)
client_test(26966a8 cachechain::study)
