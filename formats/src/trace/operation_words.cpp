#include "src/trace/operation_words.hpp"

#include "base/text.hpp"

namespace cachechain {
namespace {

// The words of HTTP, memcached, Redis, block devices and object stores.
constexpr std::string_view usual_reads =
    "get gets gat gats get_lease head read r lookup mget getex getrange strlen exists hget hmget "
    "hgetall hkeys hvals hlen hexists lrange lindex llen smembers sismember scard zrange zrevrange "
    "zrangebyscore zscore zcard rest.get.object rest.head.object";
constexpr std::string_view usual_writes =
    "set set_lease add cas replace append prepend incr decr put post patch write w update insert "
    "setex psetex setnx getset setrange mset msetnx incrby decrby hset hmset hsetnx hdel hincrby "
    "lpush rpush lpop rpop sadd srem zadd zrem rest.put.object";
constexpr std::string_view usual_deletes =
    "delete del unlink remove erase purge invalidate discard trim getdel rest.delete.object";
/// These neither read a content nor change it.
constexpr std::string_view usual_others =
    "options connect trace propfind ttl pttl type touch expire pexpire expireat pexpireat persist";

}  // namespace

OperationWords::OperationWords(const OperationLists& lists) {
  const auto add_given = [&](const std::vector<std::string>& words, Meaning meaning) {
    for (const std::string& word : words) {
      if (meanings_.try_emplace(lower_case(word), meaning).first->second != meaning) {
        throw BadInput(in_quotes(word) + " is listed as two kinds of operation; keep one");
      }
    }
  };
  add_given(lists.reads, Operation::read);
  add_given(lists.writes, Operation::write);
  add_given(lists.deletes, Operation::erase);
  add_given(lists.others, std::nullopt);
  for (const auto& [words, meaning] : {std::pair{usual_reads, Meaning(Operation::read)},
                                       {usual_writes, Operation::write},
                                       {usual_deletes, Operation::erase},
                                       {usual_others, std::nullopt}}) {
    for (const std::string& word : split(words, ' ')) {
      meanings_.try_emplace(word, meaning);
    }
  }
}

const OperationWords::Meaning* OperationWords::find(std::string_view word) {
  if (const auto spelled = meanings_.find(word); spelled != meanings_.end()) {
    return &spelled->second;
  }
  const auto known = meanings_.find(lower_case(word));
  return known == meanings_.end() ? nullptr : &meanings_.emplace(word, known->second).first->second;
}

Message OperationWords::complaint(std::string_view word) {
  return format_message("the operation {} is unknown; list it under {}, {}, {} or {}",
                        in_quotes(word), Remedy{"reads"}, Remedy{"writes"}, Remedy{"deletes"},
                        Remedy{"other-ops"});
}

}  // namespace cachechain
