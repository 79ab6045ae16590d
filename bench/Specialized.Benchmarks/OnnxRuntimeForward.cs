using Microsoft.ML.OnnxRuntime;

namespace Specialized.Benchmarks;

/// <summary>ONNX Runtime at its best on one thread: every graph optimisation, and tensors that are bound once.</summary>
internal sealed class OnnxRuntimeForward : IDisposable
{
    private readonly InferenceSession _session;
    private readonly RunOptions _options = new();
    private readonly OrtIoBinding _binding;
    private readonly List<OrtValue> _tensors = [];
    private readonly float[] _inputs;
    private readonly float[] _input;
    private int _next;

    public OnnxRuntimeForward(Model model)
    {
        var (subject, onnx, path) = model;
        using var options = new SessionOptions
        {
            IntraOpNumThreads = 1,
            InterOpNumThreads = 1,
            LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_ERROR,
        };
        var hasExternalData = NetworkReader.ExternalFiles(subject.Name, onnx!).Length > 0;
        _session = hasExternalData ? new(path, options) : new(onnx, options);
        _binding = _session.CreateIoBinding();
        _inputs = Array.ConvertAll(subject.Inputs(Workloads.InputsInTurn(subject)), input => (float)input);
        _input = new float[subject.Graph.InputCount];
        Bind(subject.Graph.Inputs, _input, _binding.BindInput);
        Bind(subject.Graph.Outputs, new float[subject.Graph.OutputCount], _binding.BindOutput);
    }

    public void Run()
    {
        _inputs.AsSpan(_next, _input.Length).CopyTo(_input);
        _next = (_next + _input.Length) % _inputs.Length;
        _session.RunWithBinding(_options, _binding);
    }

    public void Dispose()
    {
        _binding.Dispose();
        _tensors.ForEach(tensor => tensor.Dispose());
        _options.Dispose();
        _session.Dispose();
    }

    private void Bind(TensorInfo[] tensors, Memory<float> values, Action<string, OrtValue> bind)
    {
        foreach (var tensor in tensors)
        {
            long[] shape = [.. tensor.Shape.Select(extent => (long)extent)];
            _tensors.Add(OrtValue.CreateTensorValueFromMemory(OrtMemoryInfo.DefaultInstance, values[..tensor.Size], shape));
            bind(tensor.Name, _tensors[^1]);
            values = values[tensor.Size..];
        }
    }
}
