# shellcheck shell=sh disable=SC2034
# Sourced by the launchers. Finds a JDK, and sets java, java_banner, java_version, jvm_flags and simd_flags.

java=${JAVA_HOME:+$JAVA_HOME/bin/}java
if ! command -v "$java" >/dev/null; then
  echo "almagest: found no $java; install JDK 17 or newer, or set JAVA_HOME" >&2
  exit 1
fi

java_banner=$("$java" -fullversion 2>&1) || true
case $java_banner in
  *'version "'*) java_version=${java_banner##*version \"} && java_version=${java_version%%[!0-9]*} ;;
  *) java_version='' ;;
esac
if [ "${java_version:-0}" -lt 17 ]; then
  echo "almagest: $java is version ${java_version:-unknown}; install JDK 17 or newer, or set JAVA_HOME" >&2
  exit 1
fi

# Vector API code is very slow until C2 has compiled it, so its kernels get there after a twentieth of the usual calls.
simd_flags='--add-modules=jdk.incubator.vector -XX:CompileCommand=quiet'
simd_flags="$simd_flags -XX:CompileCommand=CompileThresholdScaling,io.almagest.index.kernel.Simd*::*,0.05"
# C2 sums the failed type checks of every method that it inlines, once for each call. A kernel inlines the same few Vector API
# methods hundreds of times, so a few failures there would pass the usual limit of 100, and C2 would then box its vectors for good.
simd_flags="$simd_flags -XX:PerMethodTrapLimit=10000"
# The kernels that read buffers must be compiled on their own; see VectorLoads.
for kernel in SimdKernels::quantizedSquaredDistance SimdProductKernels::decode 'SimdPrefilterKernels::*'; do
  simd_flags="$simd_flags -XX:CompileCommand=dontinline,io.almagest.index.kernel.$kernel"
done
jvm_flags=''
if [ "$java_version" -ge 24 ]; then
  jvm_flags='--enable-native-access=ALL-UNNAMED --sun-misc-unsafe-memory-access=allow'
fi

# In the C locale Java would turn the non-ASCII letters of arguments and file names into question marks.
case ${LC_ALL:-${LC_CTYPE:-${LANG:-C}}} in
  C | POSIX) export LC_ALL=C.UTF-8 ;;
esac
