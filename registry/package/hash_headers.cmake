# A script for the build: writes the hash of the files HEADERS into the header OUTPUT.
foreach(header IN LISTS HEADERS)
  file(SHA256 ${header} hash)
  string(APPEND hashes "${header} ${hash}\n")
endforeach()
string(SHA256 hash "${hashes}")
string(SUBSTRING ${hash} 0 16 hash)
file(WRITE ${OUTPUT} "#pragma once\n\n// Of the installed headers.\n#define WAKELOOM_HEADERS_HASH \"${hash}\"\n")
