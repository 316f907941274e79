// The angles and the timing are those of the user manuals, and of what velodyne-decoder makes of
// made-up packets. The cross-check compares every model with it.

#include "io/packets/velodyne_model.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/so3.hpp"

namespace rvoxel::io {
namespace {

/// A VLP-16's block holds two sequences of 16 shots, and each has the time for 24.
double vlp16_share(int channel) {
  const int slot = channel / 16 * 24 + channel % 16;
  return slot / 48.0;
}

/// Its lasers shoot in pairs.
double vlp32c_share(int channel) {
  const int pair = channel / 2;
  return pair / 24.0;
}

double hdl32e_share(int channel) {
  return channel / 40.0;
}

/// Both banks shoot together, in groups of four lasers with a pause after each.
double hdl64e_share(int channel) {
  const int slot = channel % 32 / 4 * 5 + channel % 4;
  return slot / 40.0;
}

/// Its lasers shoot in groups of eight, with a pause of `kPause` groups in the middle.
template <int kPause>
double vls128_share(int channel) {
  const int slot = channel / 8 + channel / 64 * kPause;
  return slot / 20.0;
}

/// The beams cross at `lens_m` from the axis, from which the ranges count.
VelodyneLaser nominal_laser(double elevation_deg, double azimuth_deg, double lens_m) {
  const double rad = elevation_deg * kRadPerDeg;
  return {rad, -azimuth_deg * kRadPerDeg, -lens_m * std::tan(rad)};
}

/// The even lasers fill the lower half of the fan, and the odd ones the upper.
VelodyneModel with_even_fan(VelodyneModel model, double lowest_deg, double highest_deg,
                            double lens_m) {
  const double step_deg = (highest_deg - lowest_deg) / (model.laser_count - 1);
  for (int i = 0; i < model.laser_count; ++i) {
    const int ring = i / 2 + i % 2 * model.laser_count / 2;
    model.lasers.push_back(nominal_laser(lowest_deg + step_deg * ring, 0, lens_m));
  }
  return model;
}

VelodyneModel with_vlp32c_fan(VelodyneModel model) {
  constexpr std::pair<double, double> kElevationsAndAzimuthsDeg[] = {
      {-25, 1.4},    {-1, -4.2},     {-1.667, 1.4}, {-15.639, -1.4}, {-11.31, 1.4}, {0, -1.4},
      {-0.667, 4.2}, {-8.843, -1.4}, {-7.254, 1.4}, {0.333, -4.2},   {-0.333, 1.4}, {-6.148, -1.4},
      {-5.333, 4.2}, {1.333, -1.4},  {0.667, 4.2},  {-4, -1.4},      {-4.667, 1.4}, {1.667, -4.2},
      {1, 1.4},      {-3.667, -4.2}, {-3.333, 4.2}, {3.333, -1.4},   {2.333, 1.4},  {-2.667, -1.4},
      {-3, 1.4},     {7, -1.4},      {4.667, 1.4},  {-2.333, -4.2},  {-2, 4.2},     {15, -1.4},
      {10.333, 1.4}, {-1.333, -1.4}};
  for (const auto& [elevation_deg, azimuth_deg] : kElevationsAndAzimuthsDeg) {
    model.lasers.push_back(nominal_laser(elevation_deg, azimuth_deg, 0.0424));
  }
  return model;
}

const std::vector<VelodyneModel>& velodyne_models() {
  static const std::vector<VelodyneModel> models = {
      with_even_fan({"vlp-16", 0x22, 16, 0.002, 110.592, vlp16_share}, -15, 15, 0.04191),
      with_even_fan({"puck-hi-res", 0x24, 16, 0.002, 110.592, vlp16_share}, -10, 10, 0.04191),
      with_vlp32c_fan({"vlp-32c", 0x28, 32, 0.004, 55.296, vlp32c_share}),
      with_even_fan({"hdl-32e", 0x21, 32, 0.002, 46.08, hdl32e_share}, -92.0 / 3, 32.0 / 3,
                    0.02895),
      {"hdl-64e", 0, 64, 0.002, 48, hdl64e_share},
      {"vls-128", 0, 128, 0.004, 53.3, vls128_share<1>}};
  return models;
}

template <class Value>
Value middle_of(std::vector<Value> values) {
  std::ranges::sort(values);
  return values.empty() ? Value() : values[values.size() / 2];
}

/// What most of the first packets show.
struct VelodyneSigns {
  int banks = 0;
  int product_id = 0;
  double firing_us = 0;  ///< Zero if the stamps do not tell.

  /// Later versions of the larger models are slower, but their blocks leave no doubt.
  bool has_rate_of(const VelodyneModel& model) const {
    return firing_us == 0 || banks > 1 || std::abs(firing_us / model.firing_us - 1) < 0.03;
  }
};

VelodyneSigns signs_in(std::span<const Packet> first, const std::string& origin) {
  constexpr std::int64_t kLongestIntervalUs = 5000;
  std::vector<int> banks;
  std::vector<int> ids;
  std::vector<double> firings_us;
  std::int64_t last_us = -kLongestIntervalUs;
  for (const Packet& sent : first) {
    if (!is_velodyne_packet(sent.bytes)) continue;
    const VelodynePacket packet(sent.bytes);
    int highest = 0;
    for (int block = 0; block < kVelodyneBlocks; ++block)
      highest = std::max(highest, packet.bank(block));
    banks.push_back(highest + 1);
    ids.push_back(packet.product_id());
    const std::int64_t interval_us = packet.stamp_us() - std::exchange(last_us, packet.stamp_us());
    if (interval_us > 0 && interval_us < kLongestIntervalUs) {
      firings_us.push_back(static_cast<double>(interval_us) /
                           firings_of(packet, highest + 1).per_packet());
    }
  }
  if (banks.empty())
    throw InputError(origin + ": begins with no intact Velodyne packet; copy it again");
  if (4 * firings_us.size() + 2 < banks.size()) {
    throw InputError(
        origin +
        ": its packets' stamps do not run on, as in an HDL-64E S1 or where two sensors share an "
        "address and a port; play it through the sensor's driver, and record the clouds");
  }
  return {middle_of(banks), middle_of(ids), middle_of(firings_us)};
}

/// The product's number is only a setting of the firmware, whereas the rate is the hardware's.
const VelodyneModel* model_with(const VelodyneSigns& signs) {
  const VelodyneModel* by_rate = nullptr;
  const VelodyneModel* by_number = nullptr;
  for (const VelodyneModel& model : velodyne_models()) {
    if (signs.banks != model.banks()) continue;
    if (signs.banks > 1 || (model.product_id == signs.product_id && signs.has_rate_of(model)))
      return &model;
    if (model.product_id == signs.product_id) by_number = &model;
    if (by_rate == nullptr && signs.firing_us > 0 && signs.has_rate_of(model)) by_rate = &model;
  }
  // Other sensors have a VLP-32C's rate, but not its angles.
  if (by_rate != nullptr && by_rate->name == "vlp-32c" && by_number == nullptr) return nullptr;
  return by_rate != nullptr ? by_rate : by_number;
}

}  // namespace

VelodyneFirings firings_of(const VelodynePacket& packet, int banks) {
  if (banks == 4) return {banks, packet.bank(1) == 0 ? 2 : 1};
  int repeats = 0;
  for (int block = 0; block < kVelodyneBlocks; block += 2 * banks) {
    if (packet.azimuth(block) == packet.azimuth(block + banks)) ++repeats;
  }
  return {banks, 4 * banks * repeats > kVelodyneBlocks ? 2 : 1};
}

std::vector<std::string> velodyne_model_choices() {
  std::vector<std::string> names = {"auto"};
  for (const VelodyneModel& model : velodyne_models()) names.emplace_back(model.name);
  return names;
}

VelodyneModel tell_velodyne_model(std::span<const Packet> first, const std::string& stated,
                                  const std::string& origin, Findings& findings) {
  const VelodyneSigns signs = signs_in(first, origin);
  const std::string seen = fmt::format(
      "the packets have {} channels, the model byte 0x{:02X} and a firing every {:.1f} µs",
      kVelodyneChannels * signs.banks, signs.product_id, signs.firing_us);
  const auto named = std::ranges::find(velodyne_models(), stated, &VelodyneModel::name);
  const bool is_stated = named != velodyne_models().end();
  const VelodyneModel* model = is_stated ? &*named : model_with(signs);
  if (model == nullptr || signs.banks != model->banks()) {
    throw InputError(
        fmt::format("{}: {}, which fits {}; set input.sensor_model to one of {}. If the sensor is "
                    "another maker's, "
                    "such as a LeiShen, play the packets through its driver and record the clouds",
                    origin, seen, is_stated ? "no " + stated : "no model that rvoxel knows",
                    fmt::join(velodyne_model_choices(), ", ")));
  }
  const bool has_other_number = signs.banks == 1 && model->product_id != signs.product_id;
  if (!signs.has_rate_of(*model) || (has_other_number && !is_stated)) {
    findings.warn(
        fmt::format("the sensor's model is doubtful: {}, and a {} has 0x{:02X} and {:.1f} µs; it "
                    "is taken as one, "
                    "which input.sensor_model confirms or corrects",
                    seen, model->name, model->product_id, model->firing_us));
  }
  findings.note(fmt::format("sensor: Velodyne {} (input.sensor_model)", model->name));
  VelodyneModel told = *model;
  // Later VLS-128s fire more slowly. This timing is velodyne-decoder's.
  if (told.banks() == 4 && signs.firing_us > 55.5) {
    told.firing_us = 57.8;
    told.share_of_firing = vls128_share<2>;
  }
  return told;
}

}  // namespace rvoxel::io
