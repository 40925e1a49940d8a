namespace Tailsplit;

/// <summary>The problem or its settings are wrong, and nothing ran. The message names the place and the cause.</summary>
/// <param name="message">Where, what, and what to do.</param>
public sealed class ProblemException(string message) : Exception(message);

/// <summary>The run cannot go on: the model gave no number, crashed, or never ended.</summary>
/// <param name="message">The cause, and what to do.</param>
public sealed class SimulationException(string message) : Exception(message);
