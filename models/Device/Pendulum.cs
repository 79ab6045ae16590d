namespace Specialized.Device;

/// <summary>From an angle and a speed, the torque that balances a pendulum.</summary>
[Network("pendulum.onnx")]
internal sealed partial class Pendulum;
