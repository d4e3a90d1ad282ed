/* A stand-in for a Windows library that Wine 8 lacks. Rust's standard library takes its random
 * numbers from this function, so sentencex and tokenizers cannot be imported without it. */
#include <windows.h>
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) {
    return RtlGenRandom(data, (ULONG)size);
}
