namespace Specialized.Formats;

/// <summary>Piecewise-linear functions written exactly with ReLU layers.</summary>
internal static class Rectifiers
{
    // In float32, a shift by this much loses about 1e-5.
    private const double DistantLimit = 256;

    /// <summary>min(max(x, low), high), as high − relu(high − low − relu(x − low)), which saturates without cancelling large values.</summary>
    public static Affine Clip(this GraphBuilder builder, Affine x, Func<int, Rounded>? low, Func<int, Rounded>? high)
    {
        if (low is not null)
        {
            x = builder.Activate(x.Plus(index => -low(index)), Activation.Relu).Plus(low);
        }

        return high is null ? x : builder.Negate(builder.Activate(builder.Negate(x).Plus(high), Activation.Relu)).Plus(high);
    }

    /// <summary>
    /// The same function for limits that say nothing of the size of x. Shifting by a distant limit would round x away,
    /// so there the excess is taken off instead: min(x, high) = x − relu(x − high), which is exact within the limits.
    /// </summary>
    public static Affine ClipAtAnyDistance(this GraphBuilder builder, Affine x, Rounded? low, Rounded? high)
    {
        if (low is { } floor)
        {
            x = floor.Value < -DistantLimit ? builder.Negate(LessExcess(builder.Negate(x), -floor)) : builder.Clip(x, _ => floor, null);
        }

        return high is not { } ceiling ? x : ceiling.Value > DistantLimit ? LessExcess(x, ceiling) : builder.Clip(x, null, _ => ceiling);

        Affine LessExcess(Affine value, Rounded limit)
        {
            value = builder.Share(value);
            return builder.Add(value, builder.Negate(builder.Activate(value.Plus(_ => -limit), Activation.Relu)));
        }
    }

    /// <summary>x where it is positive, else slope·x, for any slopes.</summary>
    public static Affine Leak(this GraphBuilder builder, Affine x, Func<int, Rounded> slope)
    {
        var first = slope(0);
        if (first is { Error: 0, Value: >= 0 and <= 1 } && Enumerable.Range(0, x.Size).All(index => slope(index) == first))
        {
            return first.Value == 1 ? x : builder.Activate(x, first.Value == 0 ? Activation.Relu : Activation.LeakyRelu(first.Value));
        }

        x = builder.Share(x);
        var positive = builder.Activate(x, Activation.Relu);
        var negative = builder.Activate(builder.Negate(x), Activation.Relu);
        return builder.Add(positive, builder.Scale(negative, index => -slope(index)));
    }

    /// <summary>The greatest element of each window, by a balanced tournament of max(a, b) = a + relu(b − a).</summary>
    public static Affine Maxima(this GraphBuilder builder, Affine x, int[][] windows)
    {
        x = builder.Share(x);
        while (windows.Any(window => window.Length > 1))
        {
            var differences = new SparseMap.Builder(x.Size);
            var (firsts, gains) = (new List<int>(), new List<int>());
            var matches = 0;
            windows = Array.ConvertAll(windows, window =>
            {
                var winners = new int[(window.Length + 1) / 2];
                for (var pair = 0; pair < winners.Length; pair++)
                {
                    var hasRival = 2 * pair + 1 < window.Length;
                    if (hasRival)
                    {
                        var (a, b) = (window[2 * pair], window[2 * pair + 1]);
                        differences.Add(Math.Min(a, b), a < b ? -1 : 1);
                        differences.Add(Math.Max(a, b), a < b ? 1 : -1);
                        differences.EndRow();
                    }

                    winners[pair] = firsts.Count;
                    firsts.Add(window[2 * pair]);
                    gains.Add(hasRival ? matches++ : -1);
                }

                return winners;
            });
            var gain = builder.Activate(builder.Apply(new RoundedMap(differences.Build()), x), Activation.Relu);
            x = builder.Add(builder.Select(x, [.. firsts]), builder.Select(gain, [.. gains]));
        }

        return builder.Select(x, Array.ConvertAll(windows, window => window[0]));
    }
}
