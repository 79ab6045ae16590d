using Specialized;
using Specialized.Sample;

Console.WriteLine("The compiled controller catches a falling pendulum:");
var (angle, speed) = (0.4f, 0.2f);
float[] torque = [0];
for (var millisecond = 0; millisecond <= 3000; millisecond++)
{
    Pendulum.Forward([angle, speed], torque);
    if (millisecond % 1000 == 0)
    {
        Console.WriteLine($"  {millisecond / 1000} s: angle {angle,6:0.000}, torque {torque[0],6:0.000}");
    }

    speed += 0.001f * (10 * MathF.Sin(angle) + torque[0]);
    angle += 0.001f * speed;
}

Ask("Does it stay up from every safe state?", Pendulum.Network, "upright.vnnlib");
Ask("Does the torque stay below 8 in those states?", Pendulum.Network, "gentle.vnnlib");
Ask("Do two good sensors always outvote a broken one?", Voter.Network, "outvoted.vnnlib");
Ask("Does the classifier give one class all round (0.6, 0)?", Rings.Network, "robust.vnnlib");

static void Ask(string question, Network network, string file)
{
    var result = network.Verify(Property.Load(Path.Combine(AppContext.BaseDirectory, file)));
    Console.WriteLine($"\n{question} ({network.Name}, {file})\n  {result}");
}
