#!/usr/bin/env bash
# Fuzzes each parser for SECONDS (default 120) under AddressSanitizer and UBSan.
# Needs clang, libclang-rt-dev, and an ordinary build in build/ for the seeds.
# An input that fails is saved in build/fuzz/; fix the fault, and add the case to tests/io.
set -euo pipefail
cd "$(dirname "$0")/../.."
seconds=${1:-120}
work=build/fuzz
seeds=$work/corpus

# Only the start of each simulated file is kept: a fuzzer is slow on large inputs.
write_seeds() {
  cmake --build build --target rvoxel_run rvoxel_sim fuzz_seeds
  build/bin/fuzz_seeds $seeds
  mkdir -p $seeds/{text,map}
  cp tests/site/format_1/sample.rvmap $seeds/map
  tail -c +21 $seeds/map/sample.rvmap | head -c -4 >$seeds/map/content
  local format sim=$work/simulated
  rm -rf $sim
  for format in kitti bag livox-csv; do
    local sensor=avia
    [[ $format == kitti ]] && sensor=hdl64
    build/bin/rvoxel_sim --scene campus --sensor $sensor --format $format --scans 3 --out $sim/$format >/dev/null
  done
  head -c 8000 $sim/bag/data.bag >$seeds/recording/simulated.bag
  awk 'NR == 1 || NR % 2400 < 2' $sim/livox-csv/points.csv >$seeds/recording/simulated.csv
  head -n 6 $sim/livox-csv/imu.csv >$seeds/text/imu.csv
  cp $sim/kitti/{ground_truth.tum,poses/00.txt,sequences/00/{calib,times}.txt} $seeds/text
  printf '%s\n' time,latitude,longitude,altitude 1.0,48.1,9.2,300 2.0,48.1,9.2001,301 >$seeds/text/fixes.csv
  echo '2011-09-26 13:10:51.158069617' >$seeds/text/timestamps.txt
  printf '%s\n' 'FIELDS x y z' 'SIZE 4 4 4' 'TYPE F F F' 'COUNT 1 1 1' 'WIDTH 1' 'HEIGHT 1' \
    'POINTS 1' 'DATA ascii' '1 2 3' >$seeds/text/scan.pcd
  printf '%s\n' ply 'format ascii 1.0' 'element vertex 1' 'property float '{x,y,z} 'element face 1' \
    'property list uchar int vertex_indices' end_header '1 2 3' '3 0 0 0' >$seeds/text/scan.ply
  build/bin/rvoxel_run $sim/bag/data.bag --no-imu --out $sim/run --quiet --map-spacing 20 \
    --save-map=$seeds/map/cloud.{las,pcd,ply} >/dev/null
}

write_seeds
cmake -S . -B $work -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS='-O1 -gline-tables-only' \
  -DRVOXEL_SANITIZE=ON -DRVOXEL_FUZZ=ON >/dev/null
for name in recording message packets text map; do
  cmake --build $work --target fuzz_$name
  $work/bin/fuzz_$name -max_total_time="$seconds" -max_len=16384 -timeout=10 -malloc_limit_mb=600 \
    -artifact_prefix=$work/ -verbosity=0 -print_funcs=0 -print_final_stats=1 $seeds/$name
done
