using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>
/// ConvTranspose, as a convolution of stride 1 with a channel for each phase of the stride, and then a selection that
/// interleaves the phases and crops the padding.
/// </summary>
internal static class TransposedConvolutions
{
    public static Tensor ConvTranspose(NodeContext node)
    {
        var (x, weights) = (node.Input(0), node.Constant(1));
        var axes = Axes(node, x.Shape);
        var groups = node.Integer("group", 1);
        Require(groups > 0 && weights.Shape[0] == x.Shape[1] && x.Shape[1] % groups == 0, Convolutions.Mismatch(node));
        int[] shape = [x.Shape[0], weights.Shape[1] * groups, .. axes.Select(axis => axis.Output)];
        node.Reserve(shape);

        var phaseWeights = PhaseWeights(node.Builder, weights, groups, axes);
        var phases = Convolutions.Convolve(node, x, phaseWeights, groups, Array.ConvertAll(axes, axis => axis.Convolution));

        // The axes of the phases: batch, channel, a phase for each spatial axis, then a position for each.
        var strides = Shapes.Strides([.. shape.Before(2), .. axes.Select(axis => axis.Phases), .. phases.Shape.From(2)]);
        var picks = Shapes.Picks(shape, (axis, position) => axis < 2
            ? position * strides[axis]
            : axes[axis - 2].PhaseOf(position) * strides[axis] + axes[axis - 2].StepOf(position) * strides[axis + axes.Length]);
        return Convolutions.AddBias(node, phases.Pick(node.Builder, shape, picks));
    }

    private static PhasedAxis[] Axes(NodeContext node, int[] shape)
    {
        var windows = Window.Stated(node, shape, Convolutions.Kernel(node));
        var extras = Window.List("output_padding", windows.Length, 0, node.Integers("output_padding"), shape);
        var wanted = node.Integers("output_shape") is { Length: > 0 } listed
            ? Window.List("output_shape", windows.Length, 1, listed.Length == shape.Length ? listed.From(2) : listed, shape)
            : null;
        var mode = node.Text("auto_pad", "NOTSET");
        Require(mode is "NOTSET" or "VALID" or "SAME_UPPER" or "SAME_LOWER", $"its 'auto_pad' {InputFile.Quote(mode)} is not known");
        return Array.ConvertAll(MapAlgebra.Indices(windows.Length), index =>
        {
            var (axis, after) = windows[index];
            Require((long)axis.Input * axis.Stride <= Limits.Neurons, "its strides are too large");
            var whole = (axis.Input - 1) * axis.Stride + Window.Span(axis) + extras[index];
            var before = axis.PadBefore;
            if (wanted is not null || mode != "NOTSET")
            {
                var total = Math.Max(0, whole - (wanted?[index] ?? (mode == "VALID" ? whole : axis.Input * axis.Stride)));
                before = mode == "SAME_UPPER" ? total / 2 : (total + 1) / 2;
                after = total - before;
            }

            var output = wanted?[index] ?? whole - before - after;
            Require(output > 0, "its pads leave no output");
            return new PhasedAxis(axis with { Output = output, PadBefore = before });
        });
    }

    /// <summary>From [input, output of its group, taps…] to [output and its phases, input of its group, taps of a phase…].</summary>
    private static Tensor PhaseWeights(GraphBuilder builder, Tensor weights, int groups, PhasedAxis[] axes)
    {
        var (inputs, outputs) = (weights.Shape[0] / groups, weights.Shape[1]);
        int[] phaseShape = [.. axes.Select(axis => axis.Phases)];
        int[] kernel = [.. axes.Select(axis => axis.Convolution.Kernel)];
        var phases = Shapes.Size(phaseShape);
        builder.Spend(Shapes.Size([groups, outputs, phases, inputs, Shapes.Size(kernel)]));

        var strides = Shapes.Strides(weights.Shape);
        var phaseStrides = Shapes.Strides(phaseShape);
        var taps = Array.ConvertAll(MapAlgebra.Indices(phases), phase => Shapes.Picks(
            kernel, (axis, tap) => axes[axis].TapOf(phase / phaseStrides[axis] % phaseShape[axis], tap) * strides[2 + axis]));
        var picks = new List<int>();
        for (var output = 0; output < groups * outputs; output++)
        {
            foreach (var phaseTaps in taps)
            {
                for (var input = 0; input < inputs; input++)
                {
                    var start = (output / outputs * inputs + input) * strides[0] + output % outputs * strides[1];
                    foreach (var tap in phaseTaps)
                    {
                        picks.Add(tap < 0 ? -1 : start + tap);
                    }
                }
            }
        }

        return weights.Pick(builder, [groups * outputs * phases, inputs, .. kernel], [.. picks]);
    }

    /// <summary>
    /// Input i reaches the output y = i·stride + tap·dilation − pad. With y + pad = step·stride + phase, the outputs of
    /// one phase are a convolution over the steps: step s reads the inputs from s − reach to s.
    /// </summary>
    private sealed class PhasedAxis
    {
        private readonly ConvolutionAxis _axis;
        private readonly int _reach;
        private readonly int _firstStep;

        public PhasedAxis(ConvolutionAxis axis)
        {
            _axis = axis;
            _reach = (Window.Span(axis) - 1) / axis.Stride;
            _firstStep = Math.Min(axis.PadBefore / axis.Stride, _reach);
            var spacing = axis.Dilation % axis.Stride == 0 ? axis.Dilation / axis.Stride : 1;
            Convolution = new ConvolutionAxis(
                axis.Input, StepOf(axis.Output - 1) + 1, _reach / spacing + 1, 1, _reach - _firstStep, spacing);
        }

        public ConvolutionAxis Convolution { get; }

        public int Output => _axis.Output;

        public int Phases => _axis.Stride;

        public int PhaseOf(int output) => (output + _axis.PadBefore) % _axis.Stride;

        public int StepOf(int output) => (output + _axis.PadBefore) / _axis.Stride - _firstStep;

        /// <summary>The node's tap that a tap of a phase stands for, or −1 where its weight is zero.</summary>
        public int TapOf(int phase, int tap)
        {
            var distance = (_reach - tap * Convolution.Dilation) * _axis.Stride + phase;
            return distance % _axis.Dilation == 0 && distance / _axis.Dilation < _axis.Kernel ? distance / _axis.Dilation : -1;
        }
    }
}
