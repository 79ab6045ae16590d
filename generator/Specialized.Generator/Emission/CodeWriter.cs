using System.Text;

namespace Specialized.Generator.Emission;

/// <summary>Builds indented C#, with a blank line after each closing brace that more code follows.</summary>
internal sealed class CodeWriter
{
    private const int Indent = 4;
    private const int Width = 120;

    private readonly StringBuilder _text = new();
    private int _depth;
    private bool _wantsGap;
    private bool _atStart = true;

    public void Line(string line)
    {
        if (_wantsGap && !_atStart)
        {
            _text.Append('\n');
        }

        foreach (var part in LineBreaks.Split(line, Width - Indent * _depth))
        {
            _text.Append(' ', Indent * _depth).Append(part).Append('\n');
        }

        _wantsGap = _atStart = false;
    }

    public void Lines(IEnumerable<string> lines)
    {
        foreach (var line in lines)
        {
            Line(line);
        }
    }

    public void Gap() => _wantsGap = true;

    /// <summary>
    /// Writes a header, if any, and a pair of braces around what is written until the result is disposed.
    /// </summary>
    public Scope Block(string? header = null)
    {
        if (header is not null)
        {
            Line(header);
        }

        Line("{");
        _depth++;
        _atStart = true;
        return new Scope(this);
    }

    /// <summary>Opens a method that the JIT optimises on its first call.</summary>
    public Scope Kernel(string comment, string signature)
    {
        Gap();
        Line($"// {comment}");
        Line("[MethodImpl(MethodImplOptions.AggressiveOptimization)]");
        return Block(signature);
    }

    public override string ToString() => _text.ToString();

    public readonly struct Scope(CodeWriter code) : IDisposable
    {
        public void Dispose()
        {
            code._depth--;
            code._wantsGap = false;
            code.Line("}");
            code.Gap();
        }
    }
}
