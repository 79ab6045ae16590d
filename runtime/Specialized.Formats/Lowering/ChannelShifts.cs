namespace Specialized.Formats;

/// <summary>
/// Takes a bias that is one number for each channel through a convolution, without listing its weights' uses.
/// </summary>
internal static class ChannelShifts
{
    public static bool Fit(ConvolutionMap convolution, Affine x)
    {
        var area = x.Size / convolution.Shape.InputChannels;
        return Enumerable.Range(0, x.Size).All(index => x[index] == x[index / area * area]);
    }

    /// <summary>The outputs of a channel that use the same taps have the same sum.</summary>
    public static Affine Convolve(ConvolutionMap convolution, double weightError, Affine x)
    {
        var shape = convolution.Shape;
        var area = x.Size / shape.InputChannels;
        var sums = new Rounded[convolution.Rows];
        var columnWindows = ConvolutionWindow.Of(shape.Width, transposed: false);
        foreach (var rows in ConvolutionWindow.Of(shape.Height, transposed: false))
        {
            foreach (var columns in columnWindows)
            {
                int[] taps =
                    [.. rows.Taps.SelectMany(_ => columns.Taps, (row, column) => row * shape.Width.Kernel + column)];
                int[] outputs =
                    [.. rows.Targets.SelectMany(_ => columns.Targets, (row, column) => row * shape.Width.Output + column)];
                for (var channel = 0; channel < shape.OutputChannels; channel++)
                {
                    var sum = Sum(channel, taps);
                    var first = channel * shape.Height.Output * shape.Width.Output;
                    Array.ForEach(outputs, output => sums[first + output] = sum);
                }
            }
        }

        return Affine.Constant(sums.Length, index => sums[index]);

        Rounded Sum(int channel, int[] taps)
        {
            Rounded sum = 0;
            for (var input = 0; input < shape.InputsPerGroup; input++)
            {
                var shift = x[(channel / shape.OutputsPerGroup * shape.InputsPerGroup + input) * area];
                var first = channel * shape.Taps + input * shape.Height.Kernel * shape.Width.Kernel;
                foreach (var tap in taps)
                {
                    sum += Rounded.Within(convolution.Weights[first + tap], weightError) * shift;
                }
            }

            return sum;
        }
    }
}
