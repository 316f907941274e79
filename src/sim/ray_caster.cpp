#include "sim/ray_caster.hpp"

#if RVOXEL_EMBREE_MAJOR >= 4
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <string>

namespace rvoxel::sim {
namespace {

void check_embree(RTCDevice device) {
  if (const RTCError error = rtcGetDeviceError(device); error != RTC_ERROR_NONE) {
    throw std::runtime_error("Embree failed with error " + std::to_string(error));
  }
}

RTCDevice embree_device() {
  // Never released: at exit, oneTBB may have shut down before Embree would.
  static RTCDevice device = rtcNewDevice(nullptr);
  if (device == nullptr) throw std::runtime_error("Embree cannot run on this processor");
  return device;
}

template <typename T>
T* new_buffer(RTCGeometry geometry, RTCBufferType type, unsigned slot, RTCFormat format,
              std::size_t stride, std::size_t count) {
  void* buffer = rtcSetNewGeometryBuffer(geometry, type, slot, format, stride, count);
  check_embree(embree_device());
  return static_cast<T*>(buffer);
}

void attach_quads(RTCScene scene, const Mesh& mesh, const Mesh* moved) {
  const std::size_t corners = mesh.corners_m().size();
  RTCGeometry geometry = rtcNewGeometry(embree_device(), RTC_GEOMETRY_TYPE_QUAD);
  const unsigned steps = moved != nullptr ? 2 : 1;
  rtcSetGeometryTimeStepCount(geometry, steps);
  for (unsigned step = 0; step < steps; ++step) {
    std::copy_n((step == 0 ? mesh : *moved).corners_m().front().data(), 3 * corners,
                new_buffer<float>(geometry, RTC_BUFFER_TYPE_VERTEX, step, RTC_FORMAT_FLOAT3,
                                  3 * sizeof(float), corners));
  }
  auto* indices = new_buffer<unsigned>(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT4,
                                       4 * sizeof(unsigned), corners / 4);
  std::iota(indices, indices + corners, 0U);
  rtcCommitGeometry(geometry);
  rtcAttachGeometry(scene, geometry);
  rtcReleaseGeometry(geometry);
}

void intersect_packet(RTCScene scene, RTCRayHit8& packet) {
  alignas(32) static constexpr std::array<int, 8> kAllLanes = {-1, -1, -1, -1, -1, -1, -1, -1};
#if RVOXEL_EMBREE_MAJOR >= 4
  RTCIntersectArguments arguments;
  rtcInitIntersectArguments(&arguments);
  arguments.flags = RTC_RAY_QUERY_FLAG_COHERENT;
  rtcIntersect8(kAllLanes.data(), scene, &packet, &arguments);
#else
  RTCIntersectContext context;
  rtcInitIntersectContext(&context);
  context.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
  rtcIntersect8(kAllLanes.data(), scene, &context, &packet);
#endif
}

}  // namespace

RayCaster::RayCaster(const Mesh& mesh, const Mesh* moved)
    : reflectivities_(mesh.reflectivities()), origin_m_(mesh.origin_m()) {
  if (reflectivities_.empty()) return;
  scene_.reset(rtcNewScene(embree_device()), rtcReleaseScene);
  attach_quads(scene_.get(), mesh, moved);
  rtcCommitScene(scene_.get());
  check_embree(embree_device());
}

void RayCaster::cast(RayPacket& rays) const {
  if (!scene_) return;
  RTCRayHit8 packet{};
  for (std::size_t i = 0; i < rays.size(); ++i) {
    packet.ray.org_x[i] = rays[i].origin_m.x();
    packet.ray.org_y[i] = rays[i].origin_m.y();
    packet.ray.org_z[i] = rays[i].origin_m.z();
    packet.ray.dir_x[i] = rays[i].direction.x();
    packet.ray.dir_y[i] = rays[i].direction.y();
    packet.ray.dir_z[i] = rays[i].direction.z();
    packet.ray.time[i] = rays[i].moment;
    packet.ray.tfar[i] = rays[i].range_m;
    packet.ray.mask[i] = ~0U;
    packet.hit.geomID[i] = RTC_INVALID_GEOMETRY_ID;
  }
  intersect_packet(scene_.get(), packet);
  for (std::size_t i = 0; i < rays.size(); ++i) {
    if (packet.hit.geomID[i] == RTC_INVALID_GEOMETRY_ID) continue;
    rays[i].range_m = packet.ray.tfar[i];
    rays[i].reflectivity = reflectivities_[packet.hit.primID[i]];
  }
}

}  // namespace rvoxel::sim
