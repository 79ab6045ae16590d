namespace Specialized.Arm;

internal static class FunctionCheck
{
    // Odd, so that the last vector is a partial one.
    private const int Points = 12_001;

    /// <summary>Holds the float32 code of a function to the error that proofs assume, wherever they assume one.</summary>
    public static void KeepsToItsError(string kind)
    {
        foreach (var parameter in FunctionParameters.Of(kind))
        {
            var function = Functions.For(new Activation(kind, parameter));
            var sums = Sums(new Random(1), Points * function.Arity);
            float[] values = [.. sums];
            function.Apply(values.AsSpan());
            var bounded = 0;
            for (var index = 0; index < Points; index++)
            {
                double first = sums[index];
                double second = function.Arity == 2 ? sums[Points + index] : 0;
                var allowed = function.Float32Error(new Operands(Interval.Point(first), Interval.Point(second)));
                if (!double.IsFinite(allowed))
                {
                    continue;
                }

                bounded++;

                // A step may round its sum twice more, which the slack covers.
                var (least, greatest) = function is Staircase
                    ? function.Range(Interval.Point(first).Widened(2 * RoundOff.FloatUnit * Math.Abs(first)))
                    : Interval.Point(function.Value(first, second)).Widened(allowed);
                if (!(values[index] >= least && values[index] <= greatest))
                {
                    Assert.Fail($"{kind} ({parameter}) of {first:R} and {second:R} is {values[index]:R}, not {least:R} to {greatest:R}.");
                }
            }

            Assert.True(bounded > Points / 10, $"{kind} ({parameter}) has an error bound at only {bounded} of {Points} points.");
        }
    }

    /// <summary>Floats of every magnitude, those where curves bend, and the places where steps jump with their neighbours.</summary>
    private static float[] Sums(Random random, int count) => [.. Enumerable.Range(0, count).Select(_ => random.Next(8) switch
    {
        0 or 1 => BitConverter.Int32BitsToSingle(random.Next(0x7F80_0000)) * (2 * random.Next(2) - 1),
        2 => 200 * random.NextSingle() - 100,
        3 => random.Next(-24, 25) / 4f,
        4 => random.Next(2) == 0 ? MathF.BitIncrement(random.Next(-24, 25) / 4f) : MathF.BitDecrement(random.Next(-24, 25) / 4f),
        _ => 16 * random.NextSingle() - 8,
    })];
}
