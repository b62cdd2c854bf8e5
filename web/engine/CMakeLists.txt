# The engine of the page: engine.js and engine.wasm, which Vite then puts into the one file.
file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
if(EMSCRIPTEN)
  add_executable(engine ${sources})
else()
  # Never built. It gives clang-tidy the flags of all the sources that only browsers use.
  file(GLOB browser_forms CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/*/src/libraries/browser/*.cpp)
  add_library(engine OBJECT EXCLUDE_FROM_ALL ${sources} ${browser_forms})
  target_include_directories(engine PRIVATE ${PROJECT_SOURCE_DIR}/formats ${PROJECT_SOURCE_DIR}/classroom)
endif()
cachechain_configure(engine)
cachechain_sees(engine cli)
target_include_directories(engine PRIVATE ${PROJECT_SOURCE_DIR}/cli)
target_link_libraries(engine PRIVATE cachechain::cli)
if(NOT EMSCRIPTEN)
  return()
endif()

target_compile_options(engine PRIVATE -O1)
target_link_options(engine PRIVATE
  -O1 --no-entry -sEXPORTED_FUNCTIONS=_serve -sEXPORTED_RUNTIME_METHODS=FS,HEAPU8
  -sMODULARIZE -sEXPORT_ES6 -sENVIRONMENT=worker -sINCOMING_MODULE_JS_API=instantiateWasm,stdin,wasmMemory
  # web/src/engine/memory.ts makes the memory, with the same initial size.
  -sIMPORTED_MEMORY -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=2GB -sSTACK_SIZE=8MB -sINITIAL_MEMORY=32MB
  # The page's content security policy forbids eval.
  -sDYNAMIC_EXECUTION=0
  -lworkerfs.js --js-library=${CMAKE_CURRENT_SOURCE_DIR}/imports.js)
set_target_properties(engine PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/imports.js)
