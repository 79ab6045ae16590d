using System.Runtime.Intrinsics;
using Specialized;
using Specialized.Device;

// The motor's limit is known only on the device, so the device itself proves that the controller respects it.
var limit = 13m;
if (args.Length > 0 && !decimal.TryParse(args[0], out limit))
{
    Console.Error.WriteLine("The one argument is the motor's greatest torque, such as 13.");
    return 2;
}

var withinLimit = Property.Parse($"""
    (declare-const X_0 Real) (declare-const X_1 Real) (declare-const Y_0 Real)
    (assert (and (>= X_0 -0.5) (<= X_0 0.5) (>= X_1 -2) (<= X_1 2)))
    (assert (or (> Y_0 {limit}) (< Y_0 {-limit})))
    """);
var options = new VerifyOptions { Arithmetic = Arithmetic.Float32, Timeout = TimeSpan.FromSeconds(30) };
var result = Pendulum.Network.Verify(withinLimit, options: options);
Console.WriteLine($"vectors: {(Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128)} bits");
Console.WriteLine($"torque within ±{limit}: {result}");
if (result.Verdict != Verdict.Holds)
{
    return 1;
}

// The first step on a thread sets up its work space.
var (angle, speed) = (0.4f, 0.2f);
Step();
var allocated = GC.GetAllocatedBytesForCurrentThread();
var doubt = 0f;
for (var step = 0; step < 3000; step++)
{
    doubt = Math.Max(doubt, Step());
}

allocated = GC.GetAllocatedBytesForCurrentThread() - allocated;
var roundedUp = Math.Ceiling(doubt * 1000.0) / 1000;
Console.WriteLine($"after 3 s: angle {angle:0.000}; sensor noise could have changed the torque by at most {roundedUp:0.000}");
Console.WriteLine($"allocated in the control loop: {allocated} bytes");
return 0;

// Controls for a millisecond, and returns how far the torque for the true state could be from the torque applied.
float Step()
{
    const float AngleNoise = 0.002f, SpeedNoise = 0.01f;
    Span<float> torque = [0], least = [0], most = [0];
    Pendulum.Forward([angle, speed], torque);
    Pendulum.Bound([angle - AngleNoise, speed - SpeedNoise], [angle + AngleNoise, speed + SpeedNoise], least, most);
    speed += 0.001f * (10 * MathF.Sin(angle) + torque[0]);
    angle += 0.001f * speed;
    return Math.Max(most[0] - torque[0], torque[0] - least[0]);
}
