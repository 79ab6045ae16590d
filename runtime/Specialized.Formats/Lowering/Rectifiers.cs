namespace Specialized.Formats;

/// <summary>Piecewise-linear functions written exactly with ReLU layers.</summary>
internal static class Rectifiers
{
    // In float32, a shift by this much loses about 1e-5.
    private const double Distant = 256;

    /// <summary>min(max(x, low), high), where a null limit is none.</summary>
    /// <param name="builder">The graph.</param>
    /// <param name="x">The vector.</param>
    /// <param name="low">Each element's lower limit.</param>
    /// <param name="high">Each element's upper limit.</param>
    /// <param name="scale">The size to expect of each element, beside which a limit may be distant; 1 unless given.</param>
    public static Affine Clip(
        this GraphBuilder builder, Affine x, Func<int, Rounded>? low, Func<int, Rounded>? high, Func<int, double>? scale = null)
    {
        scale ??= _ => 1;
        x = low is null ? x : builder.AtLeast(x, low, scale);
        return high is null ? x : builder.Negate(builder.AtLeast(builder.Negate(x), index => -high(index), scale));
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
        // Storing x would hide a mask that is too small to stay in the bias, so each element's bias is noted first.
        var levels = x.Bias;
        windows = WithOnePadding(x, windows);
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
                    var a = window[2 * pair];
                    var hasRival = 2 * pair + 1 < window.Length;
                    if (hasRival)
                    {
                        // A mask or a padding must be b, which only a dead ReLU reads. As a, it would have to cancel, and round b away.
                        var b = window[2 * pair + 1];
                        (a, b) = levels[a] < Math.Min(levels[b], 0) - Distant ? (b, a) : (a, b);
                        differences.AddDifference(b, a);
                    }

                    winners[pair] = firsts.Count;
                    firsts.Add(a);
                    gains.Add(hasRival ? matches++ : -1);
                }

                return winners;
            });
            var gain = builder.Activate(builder.Apply(new RoundedMap(differences.Build()), x), Activation.Relu);
            x = builder.Add(builder.Select(x, [.. firsts]), builder.Select(gain, [.. gains]));
            levels = [.. firsts.Select(first => levels[first])];
        }

        return builder.Select(x, Array.ConvertAll(windows, window => window[0]));
    }

    /// <summary>
    /// max(x, c) as c + relu(x − c), which saturates exactly. Where c is far below x, that would cancel c and round x away,
    /// so there it is x + relu(c − x), which is exact above the limit. A mask in x is far below c in turn, and takes the first form.
    /// </summary>
    private static Affine AtLeast(this GraphBuilder builder, Affine x, Func<int, Rounded> limit, Func<int, double> scale)
    {
        var isDistant = new bool[x.Size];
        for (var index = 0; index < isDistant.Length; index++)
        {
            isDistant[index] = limit(index).Value < Math.Min(-Distant * scale(index), x.Bias[index]);
        }

        if (Array.IndexOf(isDistant, true) < 0)
        {
            return builder.Activate(x.Plus(index => -limit(index)), Activation.Relu).Plus(limit);
        }

        x = builder.Share(x);
        var excess = builder.Scale(x.Plus(index => -limit(index)), index => isDistant[index] ? -1 : 1);
        var start = builder.Scale(x, index => isDistant[index] ? 1 : 0).Plus(index => isDistant[index] ? 0 : limit(index));
        return builder.Add(start, builder.Activate(excess, Activation.Relu));
    }

    /// <summary>The windows, each with only the greatest of its distant constants, which comes last.</summary>
    private static int[][] WithOnePadding(Affine x, int[][] windows)
    {
        if (!Array.Exists(x.Bias, bias => bias < -Distant) || Array.Exists(x.Terms, term => term.Map is ConvolutionMap))
        {
            return windows;
        }

        var maps = Array.ConvertAll(x.Terms, term => term.Map.NonZeros);
        bool IsPadding(int element) => x[element] is { Value: < -Distant, Error: 0 }
            && Array.TrueForAll(maps, map => map.RowStarts[element] == map.RowStarts[element + 1]);
        return Array.ConvertAll(windows, int[] (window) =>
        [
            .. window.Where(element => !IsPadding(element)),
            .. window.Where(IsPadding).OrderByDescending(element => x.Bias[element]).Take(1),
        ]);
    }
}
