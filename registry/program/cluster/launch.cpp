#include "registry/program/cluster/launch.hpp"

#include <cstdlib>

#include "framework/core/errors.hpp"

#ifdef WAKELOOM_MPI
#include <hwy/targets.h>
#include <mpi.h>
#endif

namespace wakeloom {
namespace {

// A rank sets this for its children, the runs of a study, which inherit the launcher's variables too.
constexpr const char* child_mark = "WAKELOOM_CHILD_OF_RANK";

bool launched() {
  if (std::getenv(child_mark) != nullptr) return false;
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name)) return std::string_view(size) != "1";
  }
  return std::getenv("PMIX_RANK") != nullptr;
}

#ifdef WAKELOOM_MPI

// Under the launcher of another MPI, each process finds itself alone.
bool launcher_agrees(const Ranks& ranks) {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* size = std::getenv(name)) return size == std::to_string(ranks.count());
  }
  const char* rank = std::getenv("PMIX_RANK");
  return rank == nullptr || rank == std::to_string(ranks.rank());
}

// One message to or from each rank, by their addresses, since counts and offsets are only ints.
class Messages {
 public:
  template <class Span>
  explicit Messages(std::span<const Span> messages) : counts(messages.size()), types(messages.size(), MPI_BYTE) {
    constexpr std::size_t longest = std::size_t{1} << 30U;
    for (std::size_t rank = 0; rank < messages.size(); ++rank) {
      std::vector<int> lengths;
      std::vector<MPI_Aint> addresses;
      for (std::size_t first = 0; first < messages[rank].size(); first += longest) {
        lengths.push_back(static_cast<int>(std::min(longest, messages[rank].size() - first)));
        MPI_Get_address(&messages[rank][first], &addresses.emplace_back());
      }
      if (lengths.empty()) continue;
      counts[rank] = 1;
      MPI_Type_create_hindexed(static_cast<int>(lengths.size()), lengths.data(), addresses.data(), MPI_BYTE,
                               &types[rank]);
      MPI_Type_commit(&types[rank]);
    }
  }
  Messages(const Messages&) = delete;
  Messages& operator=(const Messages&) = delete;
  ~Messages() {
    for (MPI_Datatype& type : types) {
      if (type != MPI_BYTE) MPI_Type_free(&type);
    }
  }

  std::vector<int> counts;
  std::vector<MPI_Datatype> types;
};

class MpiRanks final : public Ranks {
 public:
  MpiRanks() : Ranks(start()) {}
  ~MpiRanks() override { MPI_Finalize(); }

 private:
  static Place start() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    Place place;
    MPI_Comm_rank(MPI_COMM_WORLD, &place.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &place.count);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &place.number_on_machine);
    MPI_Comm_size(machine, &place.on_this_machine);
    MPI_Comm_free(&machine);
    return place;
  }

  void all_to_all(std::span<const Bytes> out, std::span<const Room> in) override {
    const Messages sent(out);
    const Messages received(in);
    const std::vector<int> offsets(out.size());
    MPI_Alltoallw(MPI_BOTTOM, sent.counts.data(), offsets.data(), sent.types.data(), MPI_BOTTOM, received.counts.data(),
                  offsets.data(), received.types.data(), MPI_COMM_WORLD);
  }
};

// Every rank steps the bodies itself, so all must round alike.
std::unique_ptr<Ranks> join() {
  std::unique_ptr<Ranks> ranks = std::make_unique<MpiRanks>();
  if (!launcher_agrees(*ranks)) {
    throw InputError(
        "the launcher belongs to another MPI than this program was built with, so each process would make the same run "
        "alone; use the mpirun of the build's MPI, or build again with this one");
  }
  const auto vectors = ranks->each(hwy::SupportedTargets());
  if (std::ranges::count(vectors, vectors.front()) == ranks->count()) return ranks;
  if (!ranks->first()) {
    ranks.reset();
    std::exit(0);
  }
  throw InputError("the ranks' processors have different vector instructions; use machines of one kind");
}

#else

std::unique_ptr<Ranks> join() {
  throw InputError(
      "this build has no MPI, so each rank would make the same run; install libopenmpi-dev and build again");
}

#endif

}  // namespace

std::unique_ptr<Ranks> launched_ranks() {
  if (!launched()) return std::make_unique<Ranks>();
  setenv(child_mark, "1", 1);
  return join();
}

}  // namespace wakeloom
