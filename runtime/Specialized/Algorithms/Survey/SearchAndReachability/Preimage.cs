namespace Specialized.Algorithms;

/// <summary>
/// Looks for inputs at which one layer takes given values, by projected gradient descent from the box's centre.
/// </summary>
internal sealed class Preimage(Problem problem, Box box, int layer)
{
    private const int Steps = 32;
    private const int Lanes = Blocks.FloatLanes;

    private readonly Function _function = problem.Topology.Functions[layer];

    private LaneNetwork Network => field ??= UpToLayer();

    /// <summary>An input for each of up to 16 targets, which descend side by side.</summary>
    public double[][] Of(double[][] targets)
    {
        if (layer == 0 || targets.Length == 0)
        {
            return targets;
        }

        var inputs = Array.ConvertAll(targets, _ => box.Centre());
        for (var step = 0; step < Steps; step++)
        {
            problem.ThrowIfStopped();
            var gradients = Gradients(inputs, targets);
            var share = 0.5 * Math.Pow(0.85, step);
            foreach (var (lane, input) in inputs.Index())
            {
                for (var axis = 0; axis < input.Length; axis++)
                {
                    var move = gradients[axis * Lanes + lane] switch { > 0 => -share, < 0 => share, _ => 0 };
                    input[axis] = Math.Clamp(input[axis] + move * box.Width(axis), box.Lower[axis], box.Upper[axis]);
                }
            }
        }

        return inputs;
    }

    /// <summary>The layer's own rectifier is left off, since its derivative could never wake an inactive neuron.</summary>
    private LaneNetwork UpToLayer()
    {
        var layers = problem.Graph.Layers;
        var last = _function.IsRectifier ? layers[layer] with { Activation = Activation.Identity } : layers[layer];
        return new LaneNetwork(new Topology(new Graph([.. layers[..layer], last]), problem.Topology.Kernels));
    }

    /// <summary>The gradient of ½‖values − target‖² in each lane.</summary>
    private Span<float> Gradients(double[][] inputs, double[][] targets)
    {
        for (var entry = 0; entry < Network.Inputs.Length; entry++)
        {
            Network.Inputs[entry] = (float)inputs[entry % Lanes % inputs.Length][entry / Lanes];
        }

        Network.Evaluate();
        Network.Gradients.Start();
        var misses = Network.Gradients.Seed(layer);
        for (var entry = 0; entry < misses.Length; entry++)
        {
            var value = _function.IsRectifier ? _function.Value(Network.Outputs[entry]) : Network.Outputs[entry];
            misses[entry] = (float)(value - targets[entry % Lanes % targets.Length][entry / Lanes]);
        }

        Network.Differentiate();
        return Network.Gradients.Coefficients(0);
    }
}
