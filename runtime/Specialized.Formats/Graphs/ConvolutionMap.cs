namespace Specialized.Formats;

/// <summary>One spatial axis of a convolution. Output o reads the inputs o·Stride − PadBefore + tap·Dilation that exist.</summary>
internal readonly record struct ConvolutionAxis(int Input, int Output, int Kernel, int Stride, int PadBefore, int Dilation)
{
    /// <summary>The input position that a tap reads, or −1 where it falls on padding.</summary>
    public int Source(int output, int tap)
    {
        var position = output * Stride - PadBefore + tap * Dilation;
        return position >= 0 && position < Input ? position : -1;
    }
}

/// <summary>The shape of a 2-D convolution over channel-major images; a 1-D one has a height of 1.</summary>
internal readonly record struct ConvolutionShape(
    int InputChannels, int OutputChannels, int Groups, ConvolutionAxis Height, ConvolutionAxis Width)
{
    public int InputsPerGroup => InputChannels / Groups;

    public int OutputsPerGroup => OutputChannels / Groups;

    public int Taps => InputsPerGroup * Height.Kernel * Width.Kernel;
}

/// <summary>A convolution whose weights are laid out [output channel, input channel of its group, kernel row, kernel column].</summary>
internal sealed class ConvolutionMap(ConvolutionShape shape, double[] weights) : LinearMap(
    shape.OutputChannels * shape.Height.Output * shape.Width.Output,
    shape.InputChannels * shape.Height.Input * shape.Width.Input)
{
    public ConvolutionShape Shape { get; } = shape;

    public override double[] Weights { get; } = weights;

    public override long Cost => (long)Rows * Shape.Taps;

    public override IEnumerable<(int Column, double Weight)> Row(int row)
    {
        var (height, width) = (Shape.Height, Shape.Width);
        var channel = row / (height.Output * width.Output);
        var firstInput = channel / Shape.OutputsPerGroup * Shape.InputsPerGroup;
        var (outputY, outputX) = (row / width.Output % height.Output, row % width.Output);
        var tap = channel * Shape.Taps;
        for (var input = firstInput; input < firstInput + Shape.InputsPerGroup; input++)
        {
            for (var down = 0; down < height.Kernel; down++)
            {
                var y = height.Source(outputY, down);
                for (var across = 0; across < width.Kernel; across++, tap++)
                {
                    var x = width.Source(outputX, across);
                    if (y >= 0 && x >= 0 && Weights[tap] != 0)
                    {
                        yield return ((input * height.Input + y) * width.Input + x, Weights[tap]);
                    }
                }
            }
        }
    }

    protected override SparseMap ToSparse()
    {
        var builder = new SparseMap.Builder(Columns);
        for (var row = 0; row < Rows; row++)
        {
            foreach (var (column, weight) in Row(row))
            {
                builder.Add(column, weight);
            }

            builder.EndRow();
        }

        return builder.Build();
    }
}
