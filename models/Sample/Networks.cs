namespace Specialized.Sample;

/// <summary>From an angle and a speed, the torque that balances a pendulum.</summary>
[Network("pendulum.onnx")]
internal sealed partial class Pendulum;

/// <summary>The same with half the neurons. The build proves that it gives nearly the same torque.</summary>
[Network("pendulum_small.onnx")]
internal sealed partial class SmallPendulum;

/// <summary>From a point of the plane, its scores as disc, ring and outside.</summary>
[Network("rings.onnx")]
internal sealed partial class Rings;

/// <summary>The median of three sensors.</summary>
[Network("voter.onnx")]
internal sealed partial class Voter;
