#include "dissectors/modbus/pdu.hpp"

#include <algorithm>

#include "dissectors/modbus/functions.hpp"

namespace modtap {
namespace {

constexpr std::uint16_t most_written_with_read = 121;
constexpr std::uint16_t longest_queue = 31;
constexpr std::uint8_t file_reference_type = 6;
/// Reference type, file, record and length.
constexpr std::size_t file_group_head = 7;

/// How many bytes hold `count` values from `address`.
std::size_t data_size(Table table, std::uint16_t address, std::size_t count,
                      const Dialect* dialect) {
  const bool bits = Payload{.table = table}.holds_bits();
  return bits ? (count + 7) / 8 : count * register_size(address, dialect);
}

/// Reads the parts of one PDU into its record.
class PartReader {
 public:
  PartReader(Record& record, const Function& function, const Dialect* dialect)
      : record_(record), function_(function), dialect_(dialect), in_(record.pdu.subspan(1)) {}

  void read_all() {
    const Layout& layout = function_.layout(record_.role);
    // Nearly every frame has one of these two layouts, and naming the parts saves a jump for each.
    if (read_if<Part::address, Part::quantity>(layout)) return;
    if (read_if<Part::byte_count, Part::values>(layout)) return;
    for (const Part part : layout) {
      if (!read_if_there(part)) break;
    }
  }

 private:
  template <Part First, Part Second>
  bool read_if(const Layout& layout) {
    if (layout[0] != First || layout[1] != Second || layout[2] != Part::end) return false;
    if (read_if_there(First)) read_if_there(Second);
    return true;
  }

  bool read_if_there(Part part) {
    if (part == Part::end || in_.left() < (part < Part::byte_count ? 2 : 1)) return false;
    read(part);
    return true;
  }

  void read(Part part) {
    switch (part) {
      case Part::address: record_.address = first_ = in_.u16(); break;
      case Part::write_address: first_ = in_.u16(); break;
      case Part::quantity: record_.count = read_quantity(function_.most); break;
      case Part::write_quantity: read_quantity(most_written_with_read); break;
      case Part::coil_value: read_coil_value(); break;
      case Part::register_value: read_single(in_.rest().first(in_.left() & ~std::size_t{1})); break;
      case Part::values: read_values(); break;
      case Part::fifo_count: read_queue_length(); break;
      case Part::file_requests:
      case Part::file_replies:
      case Part::file_writes: read_file_groups(part); break;
      default: in_.skip(part < Part::byte_count ? 2 : 1);
    }
  }

  std::uint16_t read_quantity(std::uint16_t most) {
    const std::uint16_t quantity = in_.u16();
    record_.notes.add_if(quantity == 0 || quantity > most, Note::bad_quantity);
    record_.notes.add_if(first_.value_or(0) + quantity > 0x10000, Note::bad_range);
    quantity_ = quantity;
    return quantity;
  }

  void read_queue_length() {
    const std::size_t length = in_.u16();
    record_.notes.add_if(length > longest_queue, Note::bad_quantity);
    record_.notes.add_if(in_.left() != 2 * length, Note::count_mismatch);
  }

  void read_file_groups(Part part) {
    while (in_.left() > 0) {
      const std::size_t data = part == Part::file_writes ? 2U * u16_at(in_.rest(), 5) : 0;
      in_.skip(part == Part::file_replies ? 1U + in_.rest()[0] : file_group_head + data);
    }
    record_.notes.add_if(!in_.ok(), Note::count_mismatch);
  }

  void read_coil_value() {
    const std::uint16_t value = u16_at(in_.rest(), 0);
    if (value == 0 || value == 0xFF00) {
      read_single(in_.take(1));  // its low bit is the coil's
    } else {
      record_.count = 1;
      record_.notes.add(Note::bad_value);
    }
  }

  void read_single(ByteView data) {
    record_.count = 1;
    const auto words = static_cast<std::uint16_t>((data.size() + 1) / 2);
    record_.payload = {function_.table, first_, words, data, true};
  }

  void read_values() {
    if (record_.notes.has(Note::wide_count)) in_.skip(1);
    Payload& payload = record_.payload;
    payload = {function_.table, first_, 0, in_.rest(), record_.role != Role::reply};
    const std::size_t size = payload.data.size();
    std::size_t count = payload.holds_bits() ? size * 8 : size / 2;
    record_.notes.add_if(!payload.holds_bits() && size % 2 != 0, Note::count_mismatch);
    if (quantity_) {
      const std::size_t due = data_size(payload.table, first_.value_or(0), *quantity_, dialect_);
      record_.notes.add_if(size != due, Note::count_mismatch);
      if (payload.holds_bits()) count = std::min<std::size_t>(count, *quantity_);
    }
    payload.count = static_cast<std::uint16_t>(count);
  }

  Record& record_;
  const Function& function_;
  const Dialect* dialect_;
  Cursor in_;
  std::optional<std::uint16_t> first_;
  std::optional<std::uint16_t> quantity_;
};

/// Some devices send the byte count of a read as a 16-bit number.
bool has_wide_count(const Record& frame) {
  const Function* const function = find_function(frame.pdu[0]);
  return frame.role == Role::reply && function != nullptr && function->reads_values() &&
         frame.pdu.size() > 3 && u16_at(frame.pdu, 1) == frame.pdu.size() - 3;
}

std::size_t file_reply_size(ByteView request) {
  std::size_t size = 2;
  for (std::size_t at = 2; at < request.size(); at += file_group_head) {
    size += 2 + std::size_t{2} * u16_at(request, at + 5);
  }
  return size;
}

std::size_t reply_size_for(const Record& request, const Function& function,
                           const Dialect* dialect) {
  if (function.reads_values()) {
    if (!request.address || !request.count) return 0;
    return 2 + data_size(function.table, *request.address, *request.count, dialect);
  }
  if (function.request[1] == Part::file_requests) return file_reply_size(request.pdu);
  if (function.request == function.reply && function.echoed > 1) return request.pdu.size();
  // The rule, if it needs no byte of the reply itself.
  const bool counted = function.reply[0] == Part::byte_count ||
                       function.reply[0] == Part::long_byte_count ||
                       function.reply[0] == Part::encapsulated;
  return counted ? 0 : pdu_length(Role::reply, request.pdu.first(1), dialect);
}

bool repeats_fields_of(const Question& question, ByteView reply_pdu) {
  const ByteView echoed = ByteView(question.echoed).first(question.echoed_size);
  return echoed.empty() || same_bytes(echoed, slice(reply_pdu, 1, echoed.size()));
}

}  // namespace

// Every frame comes through the functions that are flattened here, and calls would cost more than
// their work.
[[gnu::flatten]] void decode_pdu(Record& record, const Dialect* dialect) {
  if (record.pdu.empty()) return;
  const std::uint8_t code = record.pdu[0];
  record.function = static_cast<std::uint8_t>(code & ~exception_bit);
  if (!has_length_of(record.role, record.pdu, dialect))
    record.notes.add(has_wide_count(record) ? Note::wide_count : Note::bad_length);
  if (code >= exception_bit) {
    if (record.pdu.size() > 1) record.exception = record.pdu[1];
  } else if (const Function* function = find_function(code)) {
    PartReader(record, *function, dialect).read_all();
  }
}

bool has_length_of(Role role, ByteView pdu, const Dialect* dialect) {
  if (role != Role::reply && u8_at(pdu, 0) >= exception_bit) return false;
  const std::size_t length = pdu_length(role, pdu, dialect);
  return length == pdu.size() || length == 0 || (pdu.size() >= 3 && has_free_length(pdu));
}

bool reads_as_request(ByteView pdu) {
  const Function* function = find_function(u8_at(pdu, 0));
  if (function == nullptr) return true;
  if (function->request[1] == Part::file_requests) return u8_at(pdu, 2) == file_reference_type;
  const std::uint16_t quantity = u16_at(pdu, 3);
  return !function->reads_values() || (quantity >= 1 && quantity <= function->most);
}

[[gnu::flatten]] Question question_of(const Record& request, const Dialect* dialect) {
  Question question{.n = request.n,
                    .unit = request.unit.value_or(0),
                    .function = request.function.value_or(0),
                    .address = request.address,
                    .count = request.count};
  if (request.time) question.end = *request.time + request.duration;
  const Function* function = find_function(question.function);
  if (function == nullptr || request.pdu.empty()) return question;

  const std::size_t size = reply_size_for(request, *function, dialect);
  question.reply_size = static_cast<std::uint16_t>(std::min<std::size_t>(size, UINT16_MAX));
  const ByteView echoed = slice(request.pdu, 1, function->echoed);
  question.echoed_size = static_cast<std::uint8_t>(echoed.size());
  std::copy(echoed.begin(), echoed.end(), question.echoed.begin());
  return question;
}

Fit fit_of(const Question& question, ByteView reply_pdu) {
  const std::uint8_t code = u8_at(reply_pdu, 0);
  if ((code & ~exception_bit) != question.function) return Fit::none;
  if (code >= exception_bit) return Fit::exact;
  if (question.reply_size != 0 && question.reply_size != reply_pdu.size()) return Fit::loose;
  return repeats_fields_of(question, reply_pdu) ? Fit::exact : Fit::loose;
}

[[gnu::flatten]] void answer(const Question& question, Record& reply) {
  reply.request = question.n;
  if (question.end && reply.time) reply.response = std::max<Nanos>(0, *reply.time - *question.end);
  if (!reply.address) reply.address = question.address;
  if (!reply.count) reply.count = question.count;
  reply.notes.add_if(reply.unit && reply.unit != question.unit, Note::other_unit);
  if (reply.status != Status::ok || reply.exception) return;

  const std::size_t size = reply.pdu.size() - (reply.notes.has(Note::wide_count) ? 1 : 0);
  const bool wrong_size = question.reply_size != 0 && question.reply_size != size;
  reply.notes.add_if(wrong_size || reply.count != question.count, Note::count_mismatch);
  reply.notes.add_if(!repeats_fields_of(question, reply.pdu), Note::other_echo);
  Payload& payload = reply.payload;
  if (payload.written || payload.table == Table::none) return;
  payload.address = question.address;
  if (payload.holds_bits()) payload.count = std::min(payload.count, question.count.value_or(0));
}

}  // namespace modtap
