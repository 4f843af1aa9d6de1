// A Gazebo Classic world plugin that lets physics run only when its client asks.
//
// It talks in lines over the socket that it inherits, and ends the server when that closes.
//
//   drive SHUTTLE X Y YAW   the velocity to hold, in the shuttle's own frame
//   place SHUTTLE X Y YAW   put it down at rest
//   load SHUTTLE 0|1        hide or show its car
//   insert SDF              add a model
//   step N                  run N physics steps, then answer:
//
//   pose SHUTTLE X Y YAW VX VY VYAW   for each that has moved, or has come to rest
//   touch MODEL::LINK MODEL::LINK     for each pair that touched in any of the steps
//   done

#include <poll.h>
#include <unistd.h>

#include <cstdio>
#include <map>
#include <optional>
#include <set>
#include <sstream>
#include <string>
#include <thread>

#include <gazebo/common/Plugin.hh>
#include <gazebo/physics/physics.hh>
#include <gazebo/transport/transport.hh>

namespace garage_fleet {

using gazebo::physics::LinkPtr;
using ignition::math::Pose3d;
using ignition::math::Vector3d;

constexpr double kStill = 1e-6;  // Metres, or radians, in one answer: less is rounding.
constexpr double kResting = 1e-5;  // Metres, or radians, a second.

struct Shuttle {
  LinkPtr body;  // Null until Gazebo has loaded the model.
  Vector3d wanted;
  std::optional<Pose3d> destination;
  Vector3d told;
  bool moving = true;
};

class Lockstep : public gazebo::WorldPlugin {
 public:
  void Load(gazebo::physics::WorldPtr world, sdf::ElementPtr sdf) override {
    world_ = world;
    grip_ = sdf->Get<double>("grip");
    const int socket = sdf->Get<int>("socket");
    in_ = fdopen(socket, "r");
    out_ = fdopen(dup(socket), "w");
    if (!in_ || !out_) _exit(1);
    node_.reset(new gazebo::transport::Node);
    node_->Init(world->Name());
    visuals_ = node_->Advertise<gazebo::msgs::Visual>("~/visual", 100000);
    // Gazebo otherwise keeps contacts only while something subscribes to them.
    world->Physics()->GetContactManager()->SetNeverDropContacts(true);
    begin_ = gazebo::event::Events::ConnectWorldUpdateBegin([this](const auto&) { Begin(); });
    end_ = gazebo::event::Events::ConnectWorldUpdateEnd([this] { End(); });
    std::thread([world, socket] { Watch(world, socket); }).detach();
  }

 private:
  // A world paused from the GUI would never again listen to its client, nor notice it go.
  static void Watch(gazebo::physics::WorldPtr world, int socket) {
    pollfd hangup{socket, POLLRDHUP, 0};
    while (poll(&hangup, 1, 200) <= 0) {
      if (world->IsPaused()) world->SetPaused(false);
    }
    _exit(0);
  }

  void Begin() {
    while (steps_ == 0) Obey(ReadLine());
    for (auto& [name, shuttle] : shuttles_) {
      if (!shuttle.body) {
        const auto model = world_->ModelByName(name);
        if (!model || !(shuttle.body = model->GetLink("body"))) continue;
      }
      if (shuttle.destination) {
        shuttle.body->GetModel()->SetWorldPose(*shuttle.destination);
        shuttle.body->ResetPhysicsStates();
        shuttle.destination.reset();
      }
      Push(shuttle);
    }
  }

  void End() {
    const auto manager = world_->Physics()->GetContactManager();
    for (unsigned i = 0; i < manager->GetContactCount(); ++i) {
      const auto contact = manager->GetContact(i);
      const auto a = contact->collision1->GetLink(), b = contact->collision2->GetLink();
      if (a->GetName() != "ground" && b->GetName() != "ground") {
        touches_.insert(a->GetScopedName() + " " + b->GetScopedName());
      }
    }
    if (--steps_ == 0) Answer();
  }

  std::istringstream ReadLine() {
    if (getline(&line_, &capacity_, in_) < 0) _exit(0);
    return std::istringstream(line_);
  }

  void Obey(std::istringstream line) {
    std::string verb, name;
    line >> verb;
    if (verb == "step") {
      line >> steps_;
    } else if (verb == "insert") {
      world_->InsertModelString(line.str().substr(verb.size() + 1));
    } else {
      double x = 0, y = 0, yaw = 0;
      line >> name >> x >> y >> yaw;
      Shuttle& shuttle = shuttles_[name];
      if (verb == "drive") shuttle.wanted.Set(x, y, yaw);
      if (verb == "place") shuttle.destination = Pose3d(x, y, 0, 0, 0, yaw);
      if (verb == "load" && shuttle.body) ShowCar(shuttle.body, x != 0);
    }
  }

  // Drives by a force that the grip limits, so that a shuttle cannot pass through another.
  void Push(const Shuttle& shuttle) const {
    const LinkPtr& body = shuttle.body;
    const double speed = body->WorldLinearVel().Length() + body->WorldAngularVel().Length();
    if (shuttle.wanted.Length() == 0 && speed < kResting) return;  // So Gazebo lets it sleep.
    const double seconds = world_->Physics()->GetMaxStepSize();
    const double mass = body->GetInertial()->Mass(), inertia = body->GetInertial()->IZZ();
    const ignition::math::Quaterniond heading(0, 0, body->WorldPose().Rot().Yaw());
    Vector3d accel = (heading * shuttle.wanted - body->WorldLinearVel()) / seconds;
    accel.Z(0);
    if (accel.Length() > grip_) accel *= grip_ / accel.Length();
    const double most = grip_ / std::sqrt(inertia / mass);
    const double turn = (shuttle.wanted.Z() - body->WorldAngularVel().Z()) / seconds;
    body->AddForce(accel * mass);
    body->AddTorque({0, 0, inertia * ignition::math::clamp(turn, -most, most)});
  }

  void ShowCar(const LinkPtr& body, bool loaded) {
    for (auto [id, visual] : body->Visuals()) {
      if (visual.name().find("::body::car_") == std::string::npos) continue;
      gazebo::msgs::Visual change;
      change.set_id(id);
      change.set_name(visual.name());
      change.set_parent_name(visual.parent_name());
      change.set_transparency(loaded ? 0 : 1);
      visuals_->Publish(change);
    }
  }

  void Answer() {
    for (auto& [name, shuttle] : shuttles_) {
      if (!shuttle.body) continue;
      const Pose3d pose = shuttle.body->WorldPose();
      const Vector3d at(pose.Pos().X(), pose.Pos().Y(), pose.Rot().Yaw());
      const bool moving = at.Distance(shuttle.told) > kStill;
      if (moving || shuttle.moving) {
        const Vector3d velocity = moving ? shuttle.body->RelativeLinearVel() : Vector3d::Zero;
        std::fprintf(out_, "pose %s %.9g %.9g %.9g %.9g %.9g %.9g\n", name.c_str(), at.X(), at.Y(),
                     at.Z(), velocity.X(), velocity.Y(),
                     moving ? shuttle.body->WorldAngularVel().Z() : 0);
        shuttle.told = at;
      }
      shuttle.moving = moving;
    }
    for (const auto& pair : touches_) std::fprintf(out_, "touch %s\n", pair.c_str());
    touches_.clear();
    std::fputs("done\n", out_);
    std::fflush(out_);
  }

  gazebo::physics::WorldPtr world_;
  gazebo::transport::NodePtr node_;
  gazebo::transport::PublisherPtr visuals_;
  gazebo::event::ConnectionPtr begin_, end_;
  std::map<std::string, Shuttle> shuttles_;
  std::set<std::string> touches_;
  double grip_ = 0;  // Metres a second squared.
  unsigned steps_ = 0;
  FILE *in_ = nullptr, *out_ = nullptr;
  char* line_ = nullptr;
  size_t capacity_ = 0;
};

GZ_REGISTER_WORLD_PLUGIN(Lockstep)

}  // namespace garage_fleet
