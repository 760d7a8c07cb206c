#include "sniffer/pipeline/record_batch.hpp"

#include <cstring>
#include <functional>
#include <utility>

namespace modtap {
namespace {

/// Calls `visit` on each field that is no view. Memory that crosses between cores is slow, so the
/// room for a serial line's evidence stays behind. The bindings fail to compile if a field is
/// added.
template <typename AnyRecord, typename Visit>
[[gnu::always_inline]] inline void for_each_plain_field(AnyRecord& record, Visit visit) {
  auto& [bus, n, event, encoding, status, role, notes, time, duration, error, wire, pdu, unit,
         function, exception, address, count, payload, values, request, response, line, connection,
         amount, text, direction] = record;
  auto& [table, payload_address, payload_count, data, written] = payload;
  auto& [id, name, transaction] = connection;
  visit(bus, n, event, encoding, status, role, notes, time, duration, error, unit, function,
        exception, address, count, table, payload_address, payload_count, written, request,
        response, id, transaction, amount, direction);
}

/// Where a view's bytes are, counted from the start of its record in the batch.
struct Extent {
  std::uint16_t at = 0;
  std::uint16_t size = 0;
};

/// It comes first, then the plain fields, and then the bytes of the views.
struct Extents {
  Extent wire, pdu, data, name, text;
  std::uint16_t end = 0;
};

bool is_blank(const LineEvidence& line) {
  const auto& [position, marks, reads, edges, gap_before, widest_gap, original, proven, size] =
      line;
  return (position | marks.size() | reads.size() | edges.size() | original.size() | size) == 0 &&
         !gap_before && widest_gap == 0 && !proven;
}

bool lies_within(ByteView part, ByteView whole) {
  constexpr std::less_equal<> not_after;
  return not_after(whole.data(), part.data()) &&
         not_after(part.data() + part.size(), whole.data() + whole.size());
}

/// The other core read this memory last, and to get it back takes as long as decoding several
/// frames.
[[gnu::always_inline]] inline void prefetch_ahead(std::span<std::uint8_t> room) {
  constexpr std::size_t lead = 2048;
  constexpr std::size_t cache_line = 64;
  constexpr std::size_t lines = 4;  // a usual record's, and a little more
  if (room.size() < lead + lines * cache_line) return;
#pragma GCC unroll 4
  for (std::size_t line = 0; line < lines; ++line)
    __builtin_prefetch(&room[lead + line * cache_line], 1);
}

/// Writes one record. The caller sees that there is room.
class Packer {
 public:
  explicit Packer(std::span<std::uint8_t> room) : room_(room) {}

  /// Returns its size.
  std::size_t pack(const Record& record) {
    for_each_plain_field(record, [this](const auto&... fields) {
      (put(std::as_bytes(std::span(&fields, 1))), ...);
    });
    const Extent wire = put(record.wire);
    const auto put_part = [&](ByteView part) {
      if (part.empty() || !lies_within(part, record.wire)) return put(part);
      return Extent{static_cast<std::uint16_t>(wire.at + (part.data() - record.wire.data())),
                    static_cast<std::uint16_t>(part.size())};
    };
    const Extents extents{wire,
                          put_part(record.pdu),
                          put_part(record.payload.data),
                          put(as_bytes(record.connection.name)),
                          put(as_bytes(record.text)),
                          used_};
    std::memcpy(room_.data(), &extents, sizeof extents);
    return used_;
  }

 private:
  Extent put(ByteView bytes) { return bytes.empty() ? Extent{} : put(std::as_bytes(bytes)); }
  Extent put(std::span<const std::byte> bytes) {
    std::memcpy(room_.subspan(used_, bytes.size()).data(), bytes.data(), bytes.size());
    const auto size = static_cast<std::uint16_t>(bytes.size());
    return {std::exchange(used_, static_cast<std::uint16_t>(used_ + size)), size};
  }

  std::span<std::uint8_t> room_;
  std::uint16_t used_ = sizeof(Extents);
};

/// Returns the record's size in `bytes`.
[[gnu::flatten]] std::size_t unpack(ByteView bytes, Record& record) {
  std::size_t used = 0;
  const auto take = [&](auto& field) {
    const std::span<std::byte> into = std::as_writable_bytes(std::span(&field, 1));
    std::memcpy(into.data(), bytes.subspan(used, into.size()).data(), into.size());
    used += into.size();
  };
  Extents extents;
  take(extents);
  for_each_plain_field(record, [&](auto&... fields) { (take(fields), ...); });
  const auto view = [&](Extent extent) { return bytes.subspan(extent.at, extent.size); };
  record.wire = view(extents.wire);
  record.pdu = view(extents.pdu);
  record.payload.data = view(extents.data);
  record.connection.name = as_text(view(extents.name));
  record.text = as_text(view(extents.text));
  return extents.end;
}

}  // namespace

[[gnu::flatten]] bool RecordBatch::add(const Record& record) {
  const std::size_t viewed = record.wire.size() + record.pdu.size() + record.payload.data.size() +
                             record.connection.name.size() + record.text.size();
  if (!record.values.empty() || !is_blank(record.line) ||
      sizeof record + viewed > most_bytes_of_record) {
    return false;
  }
  if (bytes_.empty()) bytes_.resize(most_bytes);
  const std::span<std::uint8_t> room = std::span(bytes_).subspan(used_);
  prefetch_ahead(room);
  used_ += Packer(room).pack(record);
  return true;
}

void RecordBatch::deliver(Sink& sink) {
  Record record;
  for (ByteView rest = ByteView(bytes_).first(std::exchange(used_, 0)); !rest.empty();) {
    rest = rest.subspan(unpack(rest, record));
    sink.on_record(record);
  }
}

}  // namespace modtap
