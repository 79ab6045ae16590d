namespace Specialized.Formats;

/// <summary>
/// The positions along one axis of a convolution, or of its transpose, that use the same taps: the interior is one window, and each
/// overhang of the padding or phase of the stride is another. Targets[i] reads the position Sources[i] + Offsets[t] with Taps[t].
/// </summary>
internal sealed class ConvolutionWindow(int[] taps, int[] offsets)
{
    public int[] Taps { get; } = taps;

    public int[] Offsets { get; } = offsets;

    public List<int> Targets { get; } = [];

    public List<int> Sources { get; } = [];

    public static List<ConvolutionWindow> Of(ConvolutionAxis axis, bool transposed)
    {
        var windows = new List<ConvolutionWindow>();
        var byTaps = new Dictionary<(int First, int Count), ConvolutionWindow>();
        var (taps, sources) = (new List<int>(), new List<int>());
        for (var target = 0; target < (transposed ? axis.Input : axis.Output); target++)
        {
            taps.Clear();
            sources.Clear();
            for (var tap = 0; tap < axis.Kernel; tap++)
            {
                var source = transposed ? Reader(axis, target, tap) : axis.Source(target, tap);
                if (source >= 0)
                {
                    taps.Add(tap);
                    sources.Add(source);
                }
            }

            // The taps in use are evenly spaced, so the first and their number identify them.
            var (key, first) = taps.Count == 0 ? ((0, 0), 0) : ((taps[0], taps.Count), sources[0]);
            if (!byTaps.TryGetValue(key, out var window))
            {
                windows.Add(byTaps[key] = window = new([.. taps], [.. sources.Select(source => source - first)]));
            }

            window.Targets.Add(target);
            window.Sources.Add(first);
        }

        return windows;
    }

    /// <summary>The output that reads an input with a tap, or −1 where none does.</summary>
    private static int Reader(ConvolutionAxis axis, int input, int tap)
    {
        var strided = input + axis.PadBefore - tap * axis.Dilation;
        return strided >= 0 && strided % axis.Stride == 0 && strided / axis.Stride < axis.Output ? strided / axis.Stride : -1;
    }
}
